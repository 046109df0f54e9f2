"""One small file of each format."""

import json

GML = """graph [
  # a comment
  node [ id 0 label "K&#246;ln" Longitude 6.9 Latitude 50.9 ]
  node [ id 1 label "None" ]
  node [ id 2 label "None" ]
  edge [ source 0 target 1 LinkSpeed "10" LinkSpeedRaw 10000000000.0 ]
  edge [ source 0 target 1 LinkLabel "a [ bracket" ]
  edge [ source 2 target 2 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="c" for="edge" attr.name="capacity"><default>5 Mbit/s</default></key>
  <graph edgedefault="undirected">
    <node id="a"/> <node id="b"/> <node id="c"/>
    <edge source="a" target="b"><data key="c">1e6</data></edge>
    <edge source="b" target="c" directed="true"/>
  </graph>
</graphml>
"""
NODE_LINK = json.dumps(
    {
        "directed": False,
        "graph": {"demands": {"0": {"1": 195.0}}},
        "nodes": [{"id": 0, "name": "Gdansk", "pos": [18.6, 54.2]}, {"id": 1, "name": "Lodz"}],
        "edges": [{"source": 0, "target": 1, "dist": 273.9}],
    }
)
NETJSON = json.dumps(
    {
        "type": "NetworkGraph",
        "metric": "ETX",
        "nodes": [{"id": "a", "local_addresses": ["a2"]}, {"id": "b"}, {"id": "c"}, {"id": "d"}],
        "links": [
            {"source": "a2", "target": "b", "cost": 2},
            {"source": "b", "target": "a", "cost": 4},
            {"source": "b", "target": "c", "cost": 1},
            {"source": "c", "target": "d", "cost": 4096},
        ],
    }
)
K7 = """{"location": "lab", "channels": [11, 12]}
datetime,src,dst,channel,mean_rssi,pdr,tx_count
t0,1,2,11,-70,1.0,300
t1,1,2,11,-70,0.6,100
t0,1,2,12,-70,0.7,100
t0,2,1,11,-70,0.5,100
t0,2,3,,-70,0.5,100
"""
REPETITA = """NODES 2
label x y
Oslo 10.7 59.9
Rome 12.5 41.9

EDGES 2
label src dest weight bw delay
e0 0 1 10 1000 2500
e1 1 0 10 2000 2500
"""
REPETITA_DEMANDS = "DEMANDS 2\nlabel src dest bw\nd0 0 1 300\nd1 1 0 0\n"

"""What files may say about links, nodes and demands, and the headings that people use."""

from validation.formats import units
from validation.formats.headings import Field, Vocabulary

SOURCE = Field(
    "source",
    "src from sourcenode srcnode fromnode sourceid srcid fromid origin sender transmitter tx "
    "start node1 nodea u",
)
_FAR_END = (
    "dst dest to targetnode destinationnode dstnode destnode tonode targetid destinationid "
    "dstid toid sink receiver rx end node2 nodeb v"
)
TARGET = Field("target", f"destination {_FAR_END}")
DESTINATION = Field("destination", f"target {_FAR_END}")

LINK_VALUES = (
    Field(
        "capacity",
        "linkspeedraw linkcapacity cap bitrate datarate linkrate rate linkspeed speed bandwidth bw",
        units.RATE,
    ),
    Field("gain", "channelgain pathgain linkgain", units.GAIN),
    Field("noise", "noisedensity noisepsd n0", units.NOISE),
    Field("link_bandwidth", "band channelwidth bandwidth bw", units.FREQUENCY),
    Field(
        "delivery",
        "deliveryratio deliveryrate deliveryprobability pdr prr packetdeliveryratio successrate",
        units.FRACTION,
    ),
    Field(
        "loss",
        "lossrate lossratio lossprobability lossprob packetloss packetlossrate linkloss "
        "packeterrorrate plr per",
        units.FRACTION,
    ),
    Field("path_loss", "attenuation loss", units.ATTENUATION),
    Field("etx", "", units.ETX),
    Field("delay", "propagationdelay linkdelay latency", units.TIME),
    Field("group"),
)
NODE_VALUES = (
    Field("x", "posx xpos xcoord xcoordinate easting", units.COORDINATE),
    Field("y", "posy ypos ycoord ycoordinate northing", units.COORDINATE),
    Field("longitude", "lon lng long", units.LONGITUDE),
    Field("latitude", "lat", units.LATITUDE),
    Field("power", "powerbudget txpower transmitpower maxpower", units.POWER),
    Field("bandwidth", "bandwidthbudget band bw", units.FREQUENCY),
    Field("airtime", "dutycycle", units.FRACTION),
    Field("power_weight", "", units.NUMBER),
)

LINKS = Vocabulary(SOURCE, TARGET, *LINK_VALUES)
NODES = Vocabulary(Field("id", "nodeid node name nodename label site"), *NODE_VALUES)
DEMANDS = Vocabulary(
    SOURCE,
    DESTINATION,
    Field(
        "rate",
        "demand traffic datarate bitrate volume load throughput bandwidth bw value",
        units.RATE,
    ),
    Field("weight", "utilityweight", units.NUMBER.above_zero()),
    Field("min_rate", "minimumrate leastrate minimum min", units.RATE),
    Field("max_rate", "maximumrate greatestrate maximum max", units.RATE),
    Field("path", "route"),
)

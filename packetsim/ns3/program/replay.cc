// Replays a plan in ns-3 and prints what it measured as JSON.
//
// Each directed link is a pair of point-to-point devices, used one way. There is no IP stack:
// a node hands each packet to the next link according to its splitting ratios.

#include "replay-choices.h"
#include "replay-data.h"
#include "replay-packets.h"

#include "ns3/command-line.h"
#include "ns3/error-model.h"
#include "ns3/global-value.h"
#include "ns3/node-container.h"
#include "ns3/point-to-point-channel.h"
#include "ns3/point-to-point-net-device.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <algorithm>
#include <chrono>
#include <iomanip>

using namespace ns3;

namespace
{

// The device adds this header to each packet. Packets are made shorter by as much, so that
// they take the airtime which the plan gives them.
constexpr uint32_t PPP_BYTES = 2;
constexpr uint16_t PROTOCOL = 0x0800; // the device frames only IPv4 and IPv6

struct FlowCounts
{
    uint64_t generated = 0;
    uint64_t delivered = 0;
    uint64_t dropped = 0;
    double bits = 0;
    double delaySum = 0;
};

struct Flow
{
    uint32_t source;
    uint32_t destination;
    uint32_t table;
    double rate;
    Ptr<UniformRandomVariable> random;
    FlowCounts counts;
};

struct Link
{
    uint32_t target;
    Ptr<PointToPointNetDevice> sender; // null if the link is dead
    Ptr<RepeatsFirstQueue> queue;
    Time repeatAfter; // from the moment at which a lost packet would have arrived
    double bits = 0;
};

class Replay
{
  public:
    Replay(const std::string& folder, const Row& settings, double end)
        : m_end(end),
          m_header(settings["header"]),
          m_retries(settings["retries"]),
          m_traffic(settings, ReadTable(folder + "/sizes.csv")),
          m_splitter(settings["round_robin"])
    {
        m_nodes.Create(static_cast<uint32_t>(settings["nodes"]));
        m_junctions.resize(settings["tables"] * m_nodes.GetN());
        for (const Row& row : ReadTable(folder + "/links.csv"))
        {
            AddLink(row, settings);
        }
        for (const Row& row : ReadTable(folder + "/routes.csv"))
        {
            Junction(row.Index("table", settings["tables"]), row.Index("node", m_nodes.GetN()))
                .push_back({row.Index("link", m_links.size()), row["ratio"]});
        }
        for (const Row& row : ReadTable(folder + "/flows.csv"))
        {
            AddFlow(row, settings);
        }
    }

    void ResetCounts()
    {
        m_hops = 0;
        for (Flow& flow : m_flows)
        {
            flow.counts = {};
        }
        for (Link& link : m_links)
        {
            link.bits = 0;
        }
    }

    void Print(std::ostream& out, double duration, double wallSeconds) const
    {
        out << std::setprecision(12) << "{\"format\": 1, \"duration\": " << duration
            << ", \"seconds\": " << wallSeconds << ", \"hops\": " << m_hops << ",\n \"flows\": [";
        for (const Flow& flow : m_flows)
        {
            const FlowCounts& counts = flow.counts;
            out << (&flow == m_flows.data() ? "" : ",") << "\n  {\"source\": " << flow.source
                << ", \"destination\": " << flow.destination
                << ", \"generated\": " << counts.generated
                << ", \"delivered\": " << counts.delivered << ", \"dropped\": " << counts.dropped
                << ", \"goodput\": " << counts.bits / duration << ", \"delay\": ";
            (counts.delivered ? out << counts.delaySum / counts.delivered : out << "null") << "}";
        }
        out << "],\n \"links\": [";
        for (const Link& link : m_links)
        {
            out << (&link == m_links.data() ? "" : ",")
                << "\n  {\"traffic\": " << link.bits / duration << "}";
        }
        out << "]}" << std::endl;
    }

  private:
    void AddLink(const Row& row, const Row& settings)
    {
        uint32_t number = m_links.size();
        Link& link = m_links.emplace_back(Link{row.Index("target", m_nodes.GetN())});
        if (row["rate"] == 0)
        {
            return;
        }
        auto channel = CreateObject<PointToPointChannel>();
        channel->SetAttribute("Delay", TimeValue(Seconds(row["delay"])));
        link.repeatAfter = Seconds(row["repeat_after"]);
        link.queue = CreateObject<RepeatsFirstQueue>();
        link.queue->SetMaxSize(
            QueueSize(settings["buffer_in_bytes"] ? BYTES : PACKETS, settings["buffer"]));
        link.sender = AddDevice(row.Index("source", m_nodes.GetN()), channel);
        link.sender->SetQueue(link.queue);
        link.sender->SetDataRate(DataRate(static_cast<uint64_t>(row["rate"])));
        link.sender->SetInterframeGap(Seconds(8 * settings["ack_size"] / row["rate"]));

        Ptr<PointToPointNetDevice> receiver = AddDevice(link.target, channel);
        receiver->SetReceiveCallback(MakeBoundCallback(&OnReceive, this, number));
        receiver->TraceConnectWithoutContext("PhyRxDrop", MakeBoundCallback(&OnLoss, this, number));
        if (row["loss"] > 0 || row["bit_error_rate"] > 0)
        {
            bool byBit = row["bit_error_rate"] > 0;
            auto errors = CreateObject<RateErrorModel>();
            errors->SetUnit(byBit ? RateErrorModel::ERROR_UNIT_BIT
                                  : RateErrorModel::ERROR_UNIT_PACKET);
            errors->SetRate(row[byBit ? "bit_error_rate" : "loss"]);
            receiver->SetReceiveErrorModel(errors);
        }
    }

    Ptr<PointToPointNetDevice> AddDevice(uint32_t node, Ptr<PointToPointChannel> channel)
    {
        auto device = CreateObject<PointToPointNetDevice>();
        device->SetAddress(Mac48Address::Allocate());
        device->SetQueue(CreateObject<DropTailQueue<Packet>>());
        m_nodes.Get(node)->AddDevice(device);
        device->Attach(channel);
        return device;
    }

    void AddFlow(const Row& row, const Row& settings)
    {
        Flow& flow = m_flows.emplace_back(Flow{row.Index("source", m_nodes.GetN()),
                                               row.Index("destination", m_nodes.GetN()),
                                               row.Index("table", settings["tables"]),
                                               row["rate"],
                                               CreateObject<UniformRandomVariable>()});
        if (flow.rate > 0)
        {
            ScheduleBirth(m_flows.size() - 1, m_traffic.FirstGap(flow.rate, *flow.random));
        }
    }

    std::vector<Branch>& Junction(uint32_t table, uint32_t node)
    {
        return m_junctions[size_t(table) * m_nodes.GetN() + node];
    }

    void ScheduleBirth(uint32_t flow, double gap)
    {
        if (gap <= m_end) // a longer gap might not fit in a Time
        {
            Simulator::Schedule(Seconds(gap), &Replay::Generate, this, flow);
        }
    }

    void Generate(uint32_t number)
    {
        Flow& flow = m_flows[number];
        uint32_t size = m_traffic.Size(*flow.random) + m_header;
        auto packet = Create<Packet>(std::max(size, PPP_BYTES) - PPP_BYTES);
        JourneyTag journey;
        journey.birth = Simulator::Now().GetTimeStep();
        journey.flow = number;
        packet->AddPacketTag(journey);
        flow.counts.generated++;
        Forward(packet, flow, flow.source);
        ScheduleBirth(number, m_traffic.Gap(flow.rate, *flow.random));
    }

    void Forward(Ptr<Packet> packet, Flow& flow, uint32_t node)
    {
        std::vector<Branch>& branches = Junction(flow.table, node);
        if (branches.empty() || !Send(packet, m_links[m_splitter.Choose(branches)]))
        {
            flow.counts.dropped++;
        }
    }

    static bool Send(Ptr<Packet> packet, const Link& link)
    {
        return link.sender && link.sender->Send(packet, Address(), PROTOCOL);
    }

    static bool OnReceive(Replay* self,
                          uint32_t number,
                          Ptr<NetDevice>,
                          Ptr<const Packet> packet,
                          uint16_t,
                          const Address&)
    {
        JourneyTag journey;
        packet->PeekPacketTag(journey);
        Flow& flow = self->m_flows[journey.flow];
        Link& link = self->m_links[number];
        double bits = 8.0 * (packet->GetSize() + PPP_BYTES - self->m_header);
        self->m_hops++;
        link.bits += bits;
        if (link.target != flow.destination)
        {
            // The channel made this copy for the receiver, so it needs no other.
            self->Forward(ConstCast<Packet>(packet), flow, link.target);
            return true;
        }
        flow.counts.delivered++;
        flow.counts.bits += bits;
        flow.counts.delaySum += (Simulator::Now() - TimeStep(journey.birth)).GetSeconds();
        return true;
    }

    // Selective repeat with an unlimited window and acknowledgements that always arrive.
    static void OnLoss(Replay* self, uint32_t number, Ptr<const Packet> lost)
    {
        JourneyTag journey;
        lost->PeekPacketTag(journey);
        journey.losses = journey.lossyLink == number ? journey.losses + 1 : 1;
        journey.lossyLink = number;
        if (self->m_retries >= 0 && journey.losses > self->m_retries)
        {
            self->m_flows[journey.flow].counts.dropped++;
            return;
        }
        auto repeat = Create<Packet>(lost->GetSize() - PPP_BYTES);
        repeat->AddPacketTag(journey);
        const Link& link = self->m_links[number];
        Simulator::Schedule(link.repeatAfter, &Replay::Repeat, repeat, &link);
    }

    static void Repeat(Ptr<Packet> packet, const Link* link)
    {
        link->queue->ExpectRepeat();
        Send(packet, *link);
    }

    double m_end;
    uint32_t m_header;
    int64_t m_retries; // negative for no limit
    Traffic m_traffic;
    Splitter m_splitter;
    NodeContainer m_nodes;
    std::vector<Link> m_links;
    std::vector<std::vector<Branch>> m_junctions;
    std::vector<Flow> m_flows;
    uint64_t m_hops = 0;
};

// Returns the wall time taken, in seconds.
double
RunFor(double duration)
{
    auto start = std::chrono::steady_clock::now();
    Simulator::Stop(Seconds(duration));
    Simulator::Run();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

} // namespace

int
main(int argc, char* argv[])
{
    // The fastest of ns-3's event lists here. The choice does not change the results.
    GlobalValue::Bind("SchedulerType", StringValue("ns3::PriorityQueueScheduler"));

    std::string folder = "data";
    double duration = -1;
    double warmUp = -1;
    CommandLine options;
    options.AddValue("data", "The folder of the tables", folder);
    options.AddValue("duration", "Seconds to measure; -1 takes them from settings.csv", duration);
    options.AddValue("warmUp", "Seconds to run before that; -1 likewise", warmUp);
    options.Parse(argc, argv);

    Row settings = ReadSettings(folder + "/settings.csv");
    duration = duration > 0 ? duration : settings["duration"];
    warmUp = warmUp >= 0 ? warmUp : settings["warm_up"];
    RngSeedManager::SetSeed(settings["seed"]);
    // Picoseconds time fast links exactly, but overflow after 106 days.
    Time::SetResolution(warmUp + duration < 1e6 ? Time::PS : Time::NS);

    Replay replay(folder, settings, warmUp + duration);
    RunFor(warmUp);
    replay.ResetCounts();
    double wallSeconds = RunFor(duration);
    replay.Print(std::cout, duration, wallSeconds);
    Simulator::Destroy();
}

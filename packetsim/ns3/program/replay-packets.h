// What a packet remembers, and the queue in which it waits.

#ifndef REPLAY_PACKETS_H
#define REPLAY_PACKETS_H

#include "ns3/drop-tail-queue.h"
#include "ns3/packet.h"
#include "ns3/tag.h"

#include <deque>

// Travels with a packet and takes no airtime.
struct JourneyTag : public ns3::Tag
{
    int64_t birth = 0; // in time steps; a repeat keeps it
    uint32_t flow = 0;
    uint32_t lossyLink = 0; // where the packet was last lost,
    uint32_t losses = 0;    // and how often there

    static ns3::TypeId GetTypeId()
    {
        static ns3::TypeId id = ns3::TypeId("JourneyTag").SetParent<ns3::Tag>();
        return id;
    }

    ns3::TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return 20;
    }

    void Serialize(ns3::TagBuffer buffer) const override
    {
        buffer.WriteU64(birth);
        buffer.WriteU32(flow);
        buffer.WriteU32(lossyLink);
        buffer.WriteU32(losses);
    }

    void Deserialize(ns3::TagBuffer buffer) override
    {
        birth = buffer.ReadU64();
        flow = buffer.ReadU32();
        lossyLink = buffer.ReadU32();
        losses = buffer.ReadU32();
    }

    void Print(std::ostream& out) const override
    {
        out << "flow=" << flow;
    }
};

// A drop-tail queue in which repeats go first and take no place.
class RepeatsFirstQueue : public ns3::DropTailQueue<ns3::Packet>
{
  public:
    void ExpectRepeat()
    {
        m_expectsRepeat = true;
    }

    bool Enqueue(ns3::Ptr<ns3::Packet> packet) override
    {
        if (!m_expectsRepeat)
        {
            return DropTailQueue::Enqueue(packet);
        }
        m_expectsRepeat = false;
        m_repeats.push_back(packet);
        return true;
    }

    ns3::Ptr<ns3::Packet> Dequeue() override
    {
        if (m_repeats.empty())
        {
            return DropTailQueue::Dequeue();
        }
        ns3::Ptr<ns3::Packet> packet = m_repeats.front();
        m_repeats.pop_front();
        return packet;
    }

  private:
    bool m_expectsRepeat = false;
    std::deque<ns3::Ptr<ns3::Packet>> m_repeats;
};

#endif // REPLAY_PACKETS_H

// When packets are made, how large they are, and which way they go.

#ifndef REPLAY_CHOICES_H
#define REPLAY_CHOICES_H

#include "replay-data.h"

#include "ns3/random-variable-stream.h"

#include <cmath>

class Traffic
{
  public:
    Traffic(const Row& settings, const std::vector<Row>& sizes)
        : m_constant(settings["constant_arrivals"]),
          m_exponentialSizes(settings["exponential_sizes"]),
          m_meanSize(settings["mean_size"])
    {
        for (const Row& row : sizes)
        {
            m_sizes.emplace_back(row["size"], row["probability"]);
        }
    }

    // Seconds between two packets of a source of `rate` bit/s.
    double Gap(double rate, ns3::UniformRandomVariable& random) const
    {
        double mean = 8 * m_meanSize / rate;
        return m_constant ? mean : -mean * std::log(random.GetValue());
    }

    double FirstGap(double rate, ns3::UniformRandomVariable& random) const
    {
        double phase = m_constant ? random.GetValue() : 1;
        return phase * Gap(rate, random);
    }

    // Bytes of payload.
    uint32_t Size(ns3::UniformRandomVariable& random) const
    {
        if (m_exponentialSizes) // geometric: whole bytes with the right mean
        {
            return std::ceil(std::log(random.GetValue()) / std::log1p(-1 / m_meanSize));
        }
        double draw = m_sizes.size() > 1 ? random.GetValue() : 0;
        for (auto [size, probability] : m_sizes)
        {
            if ((draw -= probability) < 0)
            {
                return size;
            }
        }
        return m_sizes.back().first;
    }

  private:
    bool m_constant;
    bool m_exponentialSizes;
    double m_meanSize;
    std::vector<std::pair<uint32_t, double>> m_sizes; // with their probabilities
};

struct Branch
{
    uint32_t link;
    double ratio;
    double credit = 0; // for round-robin
};

class Splitter
{
  public:
    explicit Splitter(bool roundRobin)
        : m_roundRobin(roundRobin)
    {
    }

    // The link of the next packet.
    uint32_t Choose(std::vector<Branch>& branches)
    {
        if (branches.size() == 1)
        {
            return branches.front().link;
        }
        return m_roundRobin ? InTurn(branches) : AtRandom(branches);
    }

  private:
    static uint32_t InTurn(std::vector<Branch>& branches)
    {
        Branch* chosen = &branches.front();
        for (Branch& branch : branches)
        {
            branch.credit += branch.ratio;
            chosen = branch.credit > chosen->credit ? &branch : chosen;
        }
        chosen->credit -= 1;
        return chosen->link;
    }

    uint32_t AtRandom(const std::vector<Branch>& branches)
    {
        double draw = m_random->GetValue();
        for (const Branch& branch : branches)
        {
            if ((draw -= branch.ratio) < 0)
            {
                return branch.link;
            }
        }
        return branches.back().link;
    }

    bool m_roundRobin;
    ns3::Ptr<ns3::UniformRandomVariable> m_random = ns3::CreateObject<ns3::UniformRandomVariable>();
};

#endif // REPLAY_CHOICES_H

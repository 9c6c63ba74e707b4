// Bulk TCP senders behind one bottleneck in ns-3, as a peer for benchmarks/tcp.py, which compiles this file.
// Arguments: algorithm senders bit/s rtt buffer seconds red_min red_max red_probability (0: drop at the tail) seed.
// Prints goodput in bit/s, the share of packets dropped, and the processor seconds that the run took.
#include <ctime>
#include <iostream>

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/point-to-point-module.h"
#include "ns3/traffic-control-module.h"

using namespace ns3;

int main(int, char** argv) {
  const std::string algorithm = argv[1];
  const int senders = atoi(argv[2]);
  const double capacity = atof(argv[3]), rtt = atof(argv[4]), buffer = atof(argv[5]), seconds = atof(argv[6]);
  const double redMin = atof(argv[7]), redMax = atof(argv[8]), redProbability = atof(argv[9]);

  RngSeedManager::SetRun(atoi(argv[10]));
  Config::SetDefault("ns3::TcpL4Protocol::SocketType",
                     StringValue(algorithm == "cubic" ? "ns3::TcpCubic" : "ns3::TcpLinuxReno"));
  Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
  Config::SetDefault("ns3::TcpSocket::SndBufSize", UintegerValue(6000000));
  Config::SetDefault("ns3::TcpSocket::RcvBufSize", UintegerValue(6000000));

  NodeContainer hosts(senders), router(1), receiver(1);
  InternetStackHelper().InstallAll();
  Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.0");

  PointToPointHelper bottleneck;
  bottleneck.SetDeviceAttribute("DataRate", DataRateValue(DataRate(capacity)));
  bottleneck.SetChannelAttribute("Delay", TimeValue(Seconds(rtt / 4)));
  bottleneck.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue("1p"));
  NetDeviceContainer ends = bottleneck.Install(router.Get(0), receiver.Get(0));
  // The device holds one waiting packet of its own, which counts towards the buffer and RED's thresholds.
  const QueueSizeValue limit(QueueSize(BYTES, buffer - 1500));
  TrafficControlHelper discipline;
  if (redProbability > 0) {
    discipline.SetRootQueueDisc(
        "ns3::RedQueueDisc", "MaxSize", limit, "MinTh", DoubleValue(std::max(redMin - 1500, 0.0)), "MaxTh",
        DoubleValue(redMax - 1500), "LInterm", DoubleValue(1 / redProbability), "MeanPktSize", UintegerValue(1500),
        "LinkBandwidth", DataRateValue(DataRate(capacity)), "Gentle", BooleanValue(false), "Wait",
        BooleanValue(false));
  } else {
    discipline.SetRootQueueDisc("ns3::FifoQueueDisc", "MaxSize", limit);
  }
  Ptr<QueueDisc> queue = discipline.Install(ends.Get(0)).Get(0);
  const InetSocketAddress sinkAddress(addresses.Assign(ends).GetAddress(1), 5000);
  ApplicationContainer sink = PacketSinkHelper("ns3::TcpSocketFactory", sinkAddress).Install(receiver);

  // Round trips differ by up to a packet's time, so that no sender is locked to the phase of the queue.
  Ptr<UniformRandomVariable> random = CreateObject<UniformRandomVariable>();
  BulkSendHelper bulk("ns3::TcpSocketFactory", sinkAddress);
  bulk.SetAttribute("SendSize", UintegerValue(100 * 1448));
  for (int host = 0; host < senders; host++) {
    PointToPointHelper access;
    access.SetDeviceAttribute("DataRate", StringValue("1Gbps"));
    access.SetChannelAttribute("Delay", TimeValue(Seconds(rtt / 4 + random->GetValue(-3000, 3000) / capacity)));
    addresses.NewNetwork();
    addresses.Assign(access.Install(hosts.Get(host), router.Get(0)));
    bulk.Install(hosts.Get(host)).Start(Seconds(random->GetValue(0, rtt)));
  }
  Ipv4GlobalRoutingHelper::PopulateRoutingTables();

  const std::clock_t started = std::clock();
  Simulator::Stop(Seconds(seconds));
  Simulator::Run();
  const QueueDisc::Stats counts = queue->GetStats();
  std::cout << DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx() * 8 / seconds << " "
            << double(counts.nTotalDroppedPackets) / counts.nTotalReceivedPackets << " "
            << double(std::clock() - started) / CLOCKS_PER_SEC << std::endl;
  Simulator::Destroy();
}

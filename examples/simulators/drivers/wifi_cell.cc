// A Wi-Fi cell in ns-3: 20 stations send packets to their access point, by 802.11a at 54 Mbit/s.
//
//     g++ -O2 -std=c++17 wifi_cell.cc -o wifi_cell -lns3-{core,network,mobility,wifi}
//     ./wifi_cell ARRIVALS DEPARTURES SEED
//
// An arrival is `id,arrival,station,bytes`, in seconds. A packet that never gets through is not written.

#include <cmath>
#include <cstdio>
#include <string>
#include <unordered_map>

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/network-module.h"
#include "ns3/wifi-module.h"

using namespace ns3;

namespace {

constexpr unsigned STATIONS = 20;
constexpr double RADIUS = 10;  // Metres.
constexpr double LEAD = 1;     // The seconds in which the stations associate.
constexpr double DRAIN = 1;    // A station drops what has waited for half of this.
constexpr uint16_t PROTOCOL = 0x88b5;

FILE *arrivals, *departures;
NetDeviceContainer stations, accessPoint;
std::unordered_map<uint64_t, long> idOfPacket;

void ScheduleNext();

void Send(long id, unsigned station, unsigned bytes) {
    Ptr<Packet> packet = Create<Packet>(bytes);
    idOfPacket[packet->GetUid()] = id;
    stations.Get(station)->Send(packet, accessPoint.Get(0)->GetAddress(), PROTOCOL);
    ScheduleNext();
}

void ScheduleNext() {
    long id;
    double time;
    unsigned station, bytes;
    const int read = std::fscanf(arrivals, "%ld,%lf,%u,%u", &id, &time, &station, &bytes);
    if (read == EOF) {
        Simulator::Stop(Seconds(DRAIN));
        return;
    }
    NS_ABORT_MSG_IF(read != 4 || station >= STATIONS, "a row is not `id,arrival,station,bytes`");
    const Time due = NanoSeconds(std::llround((LEAD + time) * 1e9));
    Simulator::Schedule(due - Simulator::Now(), Send, id, station, bytes);
}

bool Receive(Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address &) {
    std::fprintf(departures, "%ld,%.9f\n", idOfPacket.at(packet->GetUid()),
                 Simulator::Now().GetSeconds() - LEAD);
    return true;
}

void BuildCell() {
    NodeContainer centre(1), ring(STATIONS);
    Ptr<ListPositionAllocator> places = CreateObject<ListPositionAllocator>();
    places->Add(Vector(0, 0, 0));
    for (unsigned station = 0; station < STATIONS; station++) {
        const double angle = 2 * M_PI * station / STATIONS;
        places->Add(Vector(RADIUS * std::cos(angle), RADIUS * std::sin(angle), 0));
    }
    MobilityHelper mobility;
    mobility.SetPositionAllocator(places);
    mobility.Install(NodeContainer(centre, ring));

    YansWifiPhyHelper radio;
    radio.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", StringValue("OfdmRate54Mbps"));
    WifiMacHelper mac;
    mac.SetType("ns3::ApWifiMac");
    accessPoint = wifi.Install(radio, mac, centre);
    mac.SetType("ns3::StaWifiMac");
    stations = wifi.Install(radio, mac, ring);
    accessPoint.Get(0)->SetReceiveCallback(MakeCallback(Receive));
}

}  // namespace

int main(int count, char **words) {
    NS_ABORT_MSG_IF(count != 4, "usage: wifi_cell ARRIVALS DEPARTURES SEED");
    arrivals = std::fopen(words[1], "r");
    departures = std::fopen(words[2], "w");
    char header[100];
    NS_ABORT_MSG_IF(!arrivals || !departures || !std::fgets(header, sizeof header, arrivals), "cannot open the files");
    std::fputs("id,departure\n", departures);
    RngSeedManager::SetRun(std::stoull(words[3]));
    BuildCell();
    ScheduleNext();
    Simulator::Run();
    Simulator::Destroy();
    return std::fclose(departures);
}

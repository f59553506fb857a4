#include "daemon/connectors/gnss/gnss.hpp"

#include <condition_variable>
#include <nlohmann/json.hpp>
#include <thread>

#include "daemon/connectors/gnss/fixes.hpp"
#include "daemon/connectors/gnss/gpsd_link.hpp"
#include "daemon/node/log.hpp"
#include "daemon/node/notices.hpp"

namespace xics {
namespace {

constexpr Setting gpsd_setting{
    "gpsd",
    Setting::Kind::text,
    {"IP:PORT", "Take the box's position from this gpsd, and the time when it has no sound one",
     &gnss::check_gpsd_address}};

Stamp steady_milliseconds() {
  using namespace std::chrono;
  return duration_cast<milliseconds>(steady_clock::now().time_since_epoch()).count();
}

class GnssReceiver final : public Part {
 public:
  explicit GnssReceiver(Node& node) : node_{node}, address_{node.settings.text(gpsd_setting)} {}

  void start() override {
    if (address_.empty()) return;
    gnss::check_gpsd_address(address_);
    thread_ = std::jthread{[this](const std::stop_token& stop) { run(stop); }};
  }

  void stop() override { thread_ = {}; }

  void add_notices(Json& notices) override {
    const std::scoped_lock lock{mutex_};
    if (!problem_.empty()) {
      const auto worked = last_worked();
      add_notice(notices, "gnss",
                 fmt::format("No time comes from the GNSS receiver: {}. It {}", problem_,
                             worked ? "last worked at " + *worked : "has not worked since the start"),
                 {{"last_worked", worked ? Json(*worked) : Json{}}});
    } else if (std::abs(skew_) >= minute_ms) {
      add_notice(notices, "gnss_skew",
                 fmt::format("The GNSS receiver's time is {} {} this box's. Set the box's with `xics time set`",
                             format_span(skew_), skew_ > 0 ? "ahead of" : "behind"),
                 {{"offset_ms", skew_}});
    }
  }

  void add_status(Json& status) override {
    status["gnss"] = nullptr;
    if (address_.empty() || node_.network == nullptr) return;
    const std::scoped_lock lock{mutex_};
    const auto worked = last_worked();
    status["gnss"] = {{"last_worked", worked ? Json(*worked) : Json{}}, {"position", nullptr}};
    if (place_)
      status["gnss"]["position"] = {{"coordinates", {place_->lon, place_->lat}},
                                    {"accuracy", place_->accuracy ? Json(*place_->accuracy) : Json{}},
                                    {"time", node_time_at(placed_)}};
  }

 private:
  // By the node's time as it is now, whatever it was then.
  std::string node_time_at(Stamp steady) { return format_stamp(node_.clock.now() - (steady_milliseconds() - steady)); }

  std::optional<std::string> last_worked() {
    if (!worked_) return std::nullopt;
    return node_time_at(*worked_);
  }

  void report(const std::string& problem) {
    const std::scoped_lock lock{mutex_};
    if (problem != problem_) log(Severity::warning, "no time from the GNSS receiver: {}", problem);
    problem_ = problem;
  }

  void run(const std::stop_token& stop) {
    std::condition_variable_any never;
    while (!stop.stop_requested()) {
      try {
        listen(stop);
      } catch (const std::exception& error) {
        if (!stop.stop_requested()) report(error.what());
      }
      std::unique_lock lock{mutex_};
      never.wait_for(lock, stop, pause_, [] { return false; });
      pause_ = std::min(2 * pause_, longest_pause);
    }
  }

  void listen(const std::stop_token& stop) {
    gnss::GpsdLink link{address_, stop};
    gnss::Fixes fixes;
    // A first fix is soon missed, but a tunnel is not worth a warning.
    Stamp due = steady_milliseconds() + 10 * second_ms;
    while (!stop.stop_requested()) {
      const std::string line = link.read_line();
      const Stamp arrived = steady_milliseconds();
      if (const auto fix = fixes.read(line, arrived)) {
        const Stamp skew = node_.clock.hear_receiver(fix->time);
        due = arrived + minute_ms;
        pause_ = shortest_pause;
        const std::scoped_lock lock{mutex_};
        worked_ = arrived;
        skew_ = skew;
        if (fix->place) {
          place_ = fix->place;
          placed_ = arrived;
        }
        problem_.clear();
      } else if (arrived > due) {
        report("it has no fix");
      }
    }
  }

  static constexpr std::chrono::seconds shortest_pause{1};
  static constexpr std::chrono::seconds longest_pause{30};

  Node& node_;
  const std::string address_;
  std::chrono::seconds pause_ = shortest_pause;
  std::mutex mutex_;
  std::string problem_;
  // By the steady clock.
  std::optional<Stamp> worked_;
  Stamp placed_ = 0;
  // The last that was known, however old.
  std::optional<gnss::Place> place_;
  Stamp skew_ = 0;
  std::jthread thread_;
};

}  // namespace

Connector gnss_connector() {
  return {.settings = {&gpsd_setting},
          .make = [](Node& node) -> std::unique_ptr<Part> { return std::make_unique<GnssReceiver>(node); }};
}

}  // namespace xics

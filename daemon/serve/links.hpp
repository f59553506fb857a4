#pragma once

#include "daemon/node/node.hpp"
#include "daemon/serve/io.hpp"

namespace xics {

// Drives the sync engine: gives it the sockets' bytes and the time, and carries out its actions.
class Links {
 public:
  Links(asio::io_context& io, Node& node, Workers& workers);

  struct Outcome {
    Contact contact;
    // The run of the node that was met.
    std::uint64_t process = 0;
  };
  // Runs the protocol on a connected socket until the contact is over. `opened` is told the link's id.
  Task<Outcome> run(Tcp::socket socket, LinkOptions options, std::function<void(LinkId)> opened);
  // The same for a connection that came to us, unless there are too many.
  void accept(Tcp::socket socket, bool mesh);
  void close(LinkId link, const std::string& reason);

  void committed(const Store::Commit& commit);
  void learn(const CarriedReceipts& receipts);
  SyncStatus status();
  // Compares clocks with the peers. Call it now and then, so that a clock that has been set is noticed.
  void review_clock();
  void shut_down();

  [[nodiscard]] Instant instant() const;
  [[nodiscard]] const Engine& engine() const { return engine_; }

 private:
  struct Connection;
  Now now();
  void drain();
  void carry_out(action::Send& send);
  void carry_out(action::Close& close);
  void carry_out(action::Work& work);
  void carry_out(action::Met& met);
  void carry_out(action::Ended& ended);
  Task<> write_queued(std::shared_ptr<Connection> connection, LinkId link);
  Task<> run_accepted(Tcp::socket socket, LinkOptions options);
  void peers_changed();
  void set_timer();

  asio::io_context& io_;
  Node& node_;
  Workers& workers_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  Engine engine_;
  asio::steady_timer timer_;
  Instant timer_at_ = never;
  std::map<LinkId, std::shared_ptr<Connection>> connections_;
  // One for all links, which read only once there is something to read.
  std::string read_buffer_;
  std::string last_failure_logged_;
  bool peers_change_pending_ = false;
  bool stopping_ = false;
};

}  // namespace xics

#pragma once

#include <string>
#include <vector>

namespace xics {

struct Request;

// Throws unless it is an address, or a network such as 10.1.0.0/16.
void check_proxy(std::string_view text);

// The reverse proxies whose word is taken on whom a request is from. See docs/operator/proxy.md.
class TrustedProxies {
 public:
  explicit TrustedProxies(const std::vector<std::string>& networks);

  // Gives a request from one of them the client, scheme and host that it had outside. Any other is left as it is.
  void unwrap(Request& request) const;

 private:
  [[nodiscard]] bool has(const std::string& address) const;

  // Each as the leading bits of an IPv6 address, one character to a bit.
  std::vector<std::string> prefixes_;
};

}  // namespace xics

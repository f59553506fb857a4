#include <boost/asio/ssl/context.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/beast/core/tcp_stream.hpp>

#include "daemon/node/certificates/authority.hpp"
#include "daemon/node/log.hpp"
#include "daemon/serve/http_connection.hpp"
#include "daemon/serve/settings.hpp"
#include "storage/base/build_info.hpp"

namespace xics {
namespace {

// A socket that listens on both families gives an IPv4 address as ::ffff:a.b.c.d.
std::string plain_address(const asio::ip::address& address) {
  if (address.is_v6() && address.to_v6().is_v4_mapped())
    return asio::ip::make_address_v4(asio::ip::v4_mapped, address.to_v6()).to_string();
  return address.to_string();
}

// Some browsers send an alert, and others just hang up. One that went before it got the certificate has refused
// nothing.
bool may_have_refused_dates(SSL* connection, const ErrorCode& error) {
  const bool names_other_cause =
      error.category() == asio::error::get_ssl_category() &&
      ERR_GET_REASON(static_cast<unsigned long>(error.value())) == SSL_R_TLSV1_ALERT_UNKNOWN_CA;
  return BIO_number_written(SSL_get_wbio(connection)) > 0 && !names_other_cause &&
         error != boost::beast::error::timeout;
}

}  // namespace

void HttpServer::listen_securely() {
  using Stream = asio::ssl::stream<boost::beast::tcp_stream>;
  const auto authority = std::make_shared<BoxAuthority>(node_.folder.path());
  const auto context = std::make_shared<asio::ssl::context>(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(context->native_handle(), TLS1_2_VERSION);
  // A box that has booted in 1970 must not issue a certificate that expired then.
  const Stamp built = parse_time(build_date(), 0).value_or(0);

  const auto acceptor =
      std::make_shared<Tcp::acceptor>(listen_on(io_, node_.settings.text(https_setting), {}, "HTTPS"));
  node_.addresses["https"] = address_of(acceptor->local_endpoint());
  log(Severity::info, "HTTPS on {}", node_.addresses["https"]);
  close_acceptors_.emplace_back([acceptor] { acceptor->close(); });
  spawn(io_, accept_all(acceptor, [this, authority, context, built](Tcp::socket socket) {
          if (!make_room()) return;
          ErrorCode gone;
          socket.set_option(Tcp::no_delay{true}, gone);
          Request origin;
          origin.client = socket.remote_endpoint(gone).address().to_string();
          origin.secure = true;
          const std::string local_address = plain_address(socket.local_endpoint(gone).address());
          Stream stream{boost::beast::tcp_stream{std::move(socket)}, *context};
          int period = 0;
          try {
            period = authority->present(stream.native_handle(), local_address, origin.client,
                                        std::max(node_.clock.now(), built));
          } catch (const Error& error) {
            log(Severity::error, "an HTTPS connection was dropped: {}", error.what());
            return;
          }
          auto shaken = [authority, period, client = origin.client](Stream& ended, ErrorCode error) {
            if (!error)
              authority->search().accepted(client, period, DateSearch::Clock::now());
            else if (may_have_refused_dates(ended.native_handle(), error))
              authority->search().refused(client, DateSearch::Clock::now());
          };
          using Connection = HttpConnection<Stream>;
          spawn(io_, Connection::serve(std::make_unique<Connection>(*this, std::move(stream), std::move(origin)),
                                       std::move(shaken)));
        }));
}

}  // namespace xics

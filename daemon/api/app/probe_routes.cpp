#include "daemon/api/app/routes.hpp"

// What phones and laptops fetch to decide whether a Wi-Fi is worth using. The hotspot's DNS sends them here.
namespace xics {
namespace {

Response answer_android(Node& /*node*/, Request& /*request*/) { return {204}; }

Response answer_apple(Node& /*node*/, Request& /*request*/) {
  return text_response("<HTML><HEAD><TITLE>Success</TITLE></HEAD><BODY>Success</BODY></HTML>\n", "text/html");
}

Response answer_windows(Node& /*node*/, Request& request) {
  return text_response(request.path() == "/ncsi.txt" ? "Microsoft NCSI" : "Microsoft Connect Test", "text/plain");
}

}  // namespace

Routes probe_routes() {
  return {
      {"GET", "/generate_204", Role::anyone, "Android's connectivity probe", &answer_android},
      {"GET", "/gen_204", Role::anyone, "Android's fallback probe", &answer_android},
      {"GET", "/hotspot-detect.html", Role::anyone, "Apple's connectivity probe", &answer_apple},
      {"GET", "/library/test/success.html", Role::anyone, "Apple's older probe", &answer_apple},
      {"GET", "/connecttest.txt", Role::anyone, "Windows' connectivity probe", &answer_windows},
      {"GET", "/ncsi.txt", Role::anyone, "Windows' older probe", &answer_windows},
  };
}

}  // namespace xics

// The linker puts this in place of libsodium's function. At its real cost, hashing would be most of a run.
#include <sodium.h>

extern "C" {

decltype(crypto_pwhash_str_alg) __real_crypto_pwhash_str_alg;

int __wrap_crypto_pwhash_str_alg(char* hash, const char* password, unsigned long long size,
                                 unsigned long long /*passes*/, size_t /*memory*/, int algorithm) {
  return __real_crypto_pwhash_str_alg(hash, password, size, crypto_pwhash_OPSLIMIT_MIN, crypto_pwhash_MEMLIMIT_MIN,
                                      algorithm);
}
}

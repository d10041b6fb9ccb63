// A wallet's keys as plain files that only their owner can read. A real wallet has them in a keystore.

#ifndef FILE_KEYS_H
#define FILE_KEYS_H

#include <sdjwt.h>

// Sets the key provider and the key maker. `folder` must exist, and the string must outlive the wallet.
void use_file_keys(sdjwt_wallet_options *options, char *folder);
// Opens the store in `folder`, under a key that is made the first time.
sdjwt_store *open_store(const char *folder);

#endif

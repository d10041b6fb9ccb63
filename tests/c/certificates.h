// A root, a leaf for https://issuer.example and two CRLs, made with `openssl ca` for these tests and valid from 2026
// to 2126. The leaf has the extended key usage 1.0.18013.5.1.2. Its key protects nothing.

static const char ROOT_PEM[] = "-----BEGIN CERTIFICATE-----\n"
                               "MIIBbTCCARSgAwIBAgIUXyMIZoDKlujEX4csNkgxbY/LFSIwCgYIKoZIzj0EAwIw\n"
                               "FDESMBAGA1UEAwwJVGVzdCBSb290MCAXDTI2MTIyNDE0MjgyMFoYDzIxMjYxMTMw\n"
                               "MTQyODIwWjAUMRIwEAYDVQQDDAlUZXN0IFJvb3QwWTATBgcqhkjOPQIBBggqhkjO\n"
                               "PQMBBwNCAARaHgmmJVQ3KKlMR3M+mBGUfEcUHIFH1xma0KWsEbSKP2mth9cPez0t\n"
                               "wk94V3j1ARKKBbgJBZVPYgm0B25JmkFPo0IwQDAdBgNVHQ4EFgQUzIwb7dsdiJAk\n"
                               "RzIwktbgjt9hWgswDwYDVR0TAQH/BAUwAwEB/zAOBgNVHQ8BAf8EBAMCAQYwCgYI\n"
                               "KoZIzj0EAwIDRwAwRAIgPmH+DccyPQh3HWZNjrSAIPDV1t3ca4EwreX6AViDQisC\n"
                               "ICzNa1SmDQ6t7EaijMCL1ML1nH9VoWX47F3pCBe/BiCj\n"
                               "-----END CERTIFICATE-----\n";

static const char LEAF_PEM[] = "-----BEGIN CERTIFICATE-----\n"
                               "MIIB3DCCAYOgAwIBAgIDAIADMAoGCCqGSM49BAMCMBQxEjAQBgNVBAMMCVRlc3Qg\n"
                               "Um9vdDAgFw0yNjAxMDEwMDAwMDBaGA8yMTI2MDEwMTAwMDAwMFowFjEUMBIGA1UE\n"
                               "AwwLVGVzdCBJc3N1ZXIwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAASy3fJbBsVU\n"
                               "TlJXgKrn9+5Rq6lRqPCJSeBgXmIKJYQh/vmQqFV/F9ttZId9cCxd4VlDyoE2Uz1q\n"
                               "Q1juiEoIQfHzo4G/MIG8MAkGA1UdEwQCMAAwDgYDVR0PAQH/BAQDAgeAMCEGA1Ud\n"
                               "EQQaMBiGFmh0dHBzOi8vaXNzdWVyLmV4YW1wbGUwEgYDVR0lBAswCQYHKIGMXQUB\n"
                               "AjAoBgNVHR8EITAfMB2gG6AZhhdodHRwOi8vY2EuZXhhbXBsZS8xLmNybDAdBgNV\n"
                               "HQ4EFgQUc0kOoFwFxHck4hcP9kpUeK3vgZEwHwYDVR0jBBgwFoAUzIwb7dsdiJAk\n"
                               "RzIwktbgjt9hWgswCgYIKoZIzj0EAwIDRwAwRAIgMICWgFR/n1yPvPkqK89wLqWv\n"
                               "UUf9gTTUu8YiJk5KNUcCIChCJjQsZeaErT9mSemvF40nL08hJTxWBnjouOcLSqVH\n"
                               "-----END CERTIFICATE-----\n";

static const char LEAF_KEY_PEM[] = "-----BEGIN PRIVATE KEY-----\n"
                                   "MIGHAgEAMBMGByqGSM49AgEGCCqGSM49AwEHBG0wawIBAQQgnTbWVMCvnc7KuTHn\n"
                                   "O4hBiaGV3w0VHzDwVrJXb1DXi3ShRANCAASy3fJbBsVUTlJXgKrn9+5Rq6lRqPCJ\n"
                                   "SeBgXmIKJYQh/vmQqFV/F9ttZId9cCxd4VlDyoE2Uz1qQ1juiEoIQfHz\n"
                                   "-----END PRIVATE KEY-----\n";

static const char EMPTY_CRL_PEM[] = "-----BEGIN X509 CRL-----\n"
                                    "MIGaMEIwCgYIKoZIzj0EAwIwFDESMBAGA1UEAwwJVGVzdCBSb290Fw0yNjAxMDEw\n"
                                    "MDAwMDBaGA8yMTI2MDEwMTAwMDAwMFowCgYIKoZIzj0EAwIDSAAwRQIhAJesv7d6\n"
                                    "o14zh8NH8vGC+NYgzH1YQZR1xrDIn+UNxiJgAiAuXIn1VvanLP5+paNBxrjKmdOU\n"
                                    "Pqa6A4OvC5icQ2VOPQ==\n"
                                    "-----END X509 CRL-----\n";

static const char LEAF_REVOKED_CRL_PEM[] = "-----BEGIN X509 CRL-----\n"
                                           "MIGyMFowCgYIKoZIzj0EAwIwFDESMBAGA1UEAwwJVGVzdCBSb290Fw0yNjAxMDEw\n"
                                           "MDAwMDBaGA8yMTI2MDEwMTAwMDAwMFowFjAUAgMAgAMXDTI2MTIyNDE0MjgyMFow\n"
                                           "CgYIKoZIzj0EAwIDSAAwRQIhAIlt/zad/82li3vaMX2TrPWSaP1ezqi8eaUALNH7\n"
                                           "nfakAiBRHIj8PxM8D0KUSnQRarVo+0PMKnvvL+tMa2avB3sV6A==\n"
                                           "-----END X509 CRL-----\n";

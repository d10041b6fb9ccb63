package sdjwtkit

/** Imports a token, getting from [fetcher] the issuer's keys, the status list and the type metadata that it needs. */
public suspend fun Holder.importCredential(token: String, fetcher: Fetcher): Credential =
    fetching(fetcher) { importCredential(token) }

/** Imports the copies of a batch, fetching each document once for all of them. */
public suspend fun Holder.importBatch(tokens: List<String>, fetcher: Fetcher? = null): List<Credential> =
    retrieving(fetcher) { holder -> tokens.map { complete { holder.importCredential(it) } } }

/** Imports a token that was issued to [key]. For SD-Cha-Cha the key agrees once, after every other check. */
public suspend fun Holder.importCredential(token: String, key: KeyAgreement, fetcher: Fetcher? = null): Credential =
    retrieving(fetcher) { holder ->
        val publicKey = callingKey { key.publicKey }
        complete { holder.prepareImport(token, publicKey) }.use { pending ->
            val secret = pending.peerKey()?.let { peer -> callingKey { key.agree(peer) } } ?: ByteArray(0)
            try {
                complete { pending.finish(secret) }
            } finally {
                secret.fill(0)
            }
        }
    }

/** Imports a token whose holder key was derived from [seed], fetching what it needs. */
public suspend fun Holder.importWithSeed(token: String, seed: ArkgSeed, fetcher: Fetcher): Credential =
    fetching(fetcher) { importWithSeed(token, seed) }

/** The credential's status now; `status_unavailable` if its list cannot be had or trusted. */
public suspend fun Holder.status(credential: Credential, fetcher: Fetcher): CredentialStatus =
    fetching(fetcher) { status(credential) }

/** The bytes of a logo or a background, checked against its digest if it has one. */
public suspend fun Holder.image(image: DisplayImage, fetcher: Fetcher): ByteArray = fetching(fetcher) { image(image) }

/** Checks the status of every copy of a stored credential, and keeps the result for `find`. */
public suspend fun CredentialStore.checkStatus(id: String, holder: Holder, fetcher: Fetcher): StoredCredential =
    holder.fetching(fetcher) { checkStatus(id, this) }

/** Checks a presentation, getting from [fetcher] the issuer's keys, the status list and the type metadata. */
public suspend fun Verifier.verify(presentation: String, keyBinding: KeyBinding, fetcher: Fetcher): Verified =
    fetching(fetcher) { verify(presentation, keyBinding) }

/** Checks a whole `vp_token` against its request, fetching what its presentations need. */
public suspend fun Verifier.verifyVpToken(vpToken: String, request: DcqlRequest, fetcher: Fetcher): List<Presented> =
    fetching(fetcher) { verifyVpToken(vpToken, request) }

/** Like [verifyVpToken], and hands back unread the presentations for the queries that are handled externally. */
public suspend fun Verifier.verifyMixedVpToken(vpToken: String, request: DcqlRequest, fetcher: Fetcher): MixedVpToken =
    fetching(fetcher) { verifyMixedVpToken(vpToken, request) }

/** The status now of the credential that was shown; `status_unavailable` if its list cannot be had or trusted. */
public suspend fun Verifier.status(verified: Verified, fetcher: Fetcher): CredentialStatus =
    fetching(fetcher) { status(verified) }

/** The bytes of a logo or a background, checked against its digest if it has one. */
public suspend fun Verifier.image(image: DisplayImage, fetcher: Fetcher): ByteArray = fetching(fetcher) { image(image) }

private suspend fun <T> Holder.retrieving(fetcher: Fetcher?, work: suspend Fetches.(Holder) -> T): T =
    Fetches(fetcher).use { fetches -> withDocuments(fetches.documents).use { fetches.work(it) } }

private suspend fun <T> Holder.fetching(fetcher: Fetcher, call: Holder.() -> T): T =
    retrieving(fetcher) { holder -> complete { holder.call() } }

private suspend fun <T> Verifier.fetching(fetcher: Fetcher, call: Verifier.() -> T): T =
    Fetches(fetcher).use { fetches -> withDocuments(fetches.documents).use { fetches.complete { it.call() } } }

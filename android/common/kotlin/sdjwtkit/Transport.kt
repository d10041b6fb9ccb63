package sdjwtkit

/**
 * Makes the HTTP exchanges of a [Wallet]. [HttpsTransport] is the default. One of your own must:
 *
 * - follow no redirect, and never send a request twice;
 * - keep no cookies or cache, and add no header that names the software, the device or the user's language;
 * - hold `timeoutMillis` over the whole exchange, and stop reading just past `maxBytes`, returning what it has;
 * - connect to no address that [isInternalAddress], unless the request `allowsInternalHosts`.
 *
 * It is called, and says that a host is dead, as a [Fetcher] does. Whatever it throws is the cause of `transport`.
 */
public fun interface Transport : Fetcher {
    /** The response to [request], whatever its status. */
    public suspend fun send(request: HttpRequest): HttpResponse

    /** Gets a document through [send], following redirects under the retrieval rules. */
    override suspend fun fetch(request: FetchRequest): ByteArray = try {
        Retrieval(request).use { follow(it) }
    } catch (refusal: SdJwtException) {
        throw FetchException(refusal.reason, refusal)
    }
}

private suspend fun Transport.follow(retrieval: Retrieval): ByteArray {
    var response = send(retrieval.request())
    while (true) {
        retrieval.receive(response)?.let { return it }
        val next = retrieval.request()
        // The first host has answered, so it must not count as dead.
        response = callingApp({ throw FetchException(fetchFailureReason(it), it) }) { send(next) }
    }
}

package sdjwtkit

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext

/**
 * Gets the documents that SD-JWT VC needs: issuer metadata, type metadata, status lists and images. [HttpsFetcher]
 * is the default.
 *
 * It is called in the caller's coroutine with no lock held, so it may call the library. Whatever it throws fails the
 * check that needed the document, and is the cause of that check's error.
 *
 * For a host that gives no answer, throw [FetchException.unreachable], so that a batch waits for it only once. An
 * `UnknownHostException`, `SocketException`, `SocketTimeoutException` or `SSLHandshakeException` says the same.
 */
public fun interface Fetcher {
    /** The body of a successful GET. */
    public suspend fun fetch(request: FetchRequest): ByteArray
}

/** The documents of one operation, each fetched once. */
internal class Fetches(private val fetcher: Fetcher?) : AutoCloseable {
    val documents = Documents()
    private var failure: Throwable? = null

    /** Repeats [call], which reads [documents] and may wait for the disk, until it lacks none. */
    suspend fun <T> complete(call: () -> T): T {
        while (true) {
            val outcome = withContext(Dispatchers.IO) { runCatching(call) }
            val request = documents.wanted()
            if (request == null) return outcome.getOrElse { throw withCause(it) }
            Disposable.destroy(outcome.getOrNull())
            callingApp({ fail(request, it) }) {
                documents.supply(request.url, (fetcher ?: throw FetchException("no fetcher was given")).fetch(request))
            }
        }
    }

    override fun close() = documents.close()

    private fun fail(request: FetchRequest, error: Throwable) {
        failure = error
        val reason = fetchFailureReason(error)
        if (saysUnreachable(error)) {
            documents.failUnreachable(request.url, reason)
        } else {
            documents.fail(request.url, reason)
        }
    }

    private fun withCause(error: Throwable) =
        if (error is SdJwtException && failure != null) SdJwtException(error.code, error.reason, failure) else error
}

package sdjwtkit

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.asExecutor
import kotlinx.coroutines.suspendCancellableCoroutine
import kotlinx.coroutines.withTimeoutOrNull
import java.io.ByteArrayOutputStream
import java.net.Proxy
import java.net.URI
import java.net.URISyntaxException
import java.time.Duration
import javax.net.ssl.HttpsURLConnection
import javax.net.ssl.SSLSocketFactory

/**
 * The default [Fetcher], on the platform's HTTP client. It keeps the retrieval rules of SD-JWT VC (sections 3
 * and 7.1) for the first URL and for each redirect: HTTPS only, no internal address, bounded size and time.
 *
 * It connects directly, since behind a proxy it could not know which address it reaches.
 *
 * @param timeout for one document, from the first name lookup to the last byte.
 * @param maxRedirects how many redirects to follow for one document.
 * @param tls decides which servers' certificates are trusted.
 * @param internalHosts the hosts, as URLs write them, that may be reached although they are inside your own network.
 */
public class HttpsFetcher @JvmOverloads constructor(
    timeout: Duration = Duration.ofSeconds(retrievalBounds().timeoutSeconds),
    private val maxRedirects: Int = retrievalBounds().maxRedirects,
    private val tls: SSLSocketFactory = HttpsURLConnection.getDefaultSSLSocketFactory(),
    internalHosts: Set<String> = emptySet(),
) : Fetcher {
    private val timeoutMillis = timeout.coerceIn(Duration.ZERO, LONGEST_TIMEOUT).toMillis().toInt()
    private val internalHosts = internalHosts.map(String::lowercase)

    init {
        if (timeoutMillis == 0) throw SdJwtException(ErrorCode.INVALID_ARGUMENT, "the timeout must be positive")
        if (maxRedirects < 0) throw SdJwtException(ErrorCode.INVALID_ARGUMENT, "maxRedirects must not be negative")
    }

    override suspend fun fetch(request: FetchRequest): ByteArray = withTimeoutOrNull(timeoutMillis.toLong()) {
        var url = parse(request.url)
        for (redirects in 0..maxRedirects) {
            when (val response = getCancellably(url, request)) {
                is Response.Document -> return@withTimeoutOrNull response.body
                is Response.Redirect -> url = resolve(url, response.location)
            }
        }
        throw FetchException("more than $maxRedirects redirects")
    } ?: throw FetchException.unreachable("no complete answer within $timeoutMillis ms")

    private sealed interface Response {
        class Document(val body: ByteArray) : Response

        class Redirect(val location: String) : Response
    }

    /** The caller does not wait for the worker, since nothing can interrupt a name lookup. */
    private suspend fun getCancellably(url: URI, request: FetchRequest): Response {
        val isExempt = check(url)
        val sockets = GuardedSockets(tls) { isExempt || !isInternalAddress(it.address) }
        return suspendCancellableCoroutine { caller ->
            caller.invokeOnCancellation { sockets.close() }
            Dispatchers.IO.asExecutor().execute {
                caller.resumeWith(runCatching { get(url, request, sockets) })
            }
        }
    }

    /** Refuses a URL that may not be fetched, and says whether its host is exempt from the address rule. */
    private fun check(url: URI): Boolean {
        if (url.host?.lowercase() in internalHosts && url.scheme == "https" && url.rawUserInfo == null) return true
        try {
            checkFetchUrl(url.toString())
        } catch (refusal: SdJwtException) {
            throw FetchException(refusal.reason)
        }
        return false
    }

    private fun get(url: URI, request: FetchRequest, sockets: GuardedSockets): Response {
        val target = url.toURL()
        sockets.checkHost(target.host)
        val connection = (target.openConnection(Proxy.NO_PROXY) as HttpsURLConnection).apply {
            sslSocketFactory = sockets
            instanceFollowRedirects = false
            // A status list's own ttl and exp say how long it may be reused, not HTTP's headers.
            useCaches = false
            connectTimeout = timeoutMillis
            setRequestProperty("Accept", request.accept)
            setRequestProperty("Accept-Encoding", "identity")
            setRequestProperty("Connection", "close")
            // Android's default names the phone's model and build to the issuer.
            setRequestProperty("User-Agent", "SDJWTKit")
        }
        try {
            return when (val status = connection.responseCode) {
                in 200..299 -> Response.Document(readBody(connection, request.maxBytes))

                301, 302, 303, 307, 308 ->
                    Response.Redirect(
                        connection.getHeaderField("Location") ?: throw FetchException("a redirect names no target"),
                    )

                else -> throw FetchException("the server answered with status $status")
            }
        } finally {
            sockets.close()
            connection.disconnect()
        }
    }

    /** URI.resolve follows RFC 2396, which loses the last segment before "?query" and mistakes an empty path. */
    private fun resolve(from: URI, location: String): URI {
        val base = if (from.rawPath.isEmpty()) from.resolve("/") else from
        return base.resolve(parse(if (location.startsWith('?')) base.rawPath + location else location))
    }

    /** The parser's own message quotes the URL, which is a claim's value. */
    private fun parse(url: String): URI = try {
        URI(url)
    } catch (_: URISyntaxException) {
        throw FetchException("the URL is malformed")
    }

    private fun readBody(connection: HttpsURLConnection, maxBytes: Int): ByteArray {
        val announced = connection.contentLengthLong
        val tooLarge = "the document is larger than $maxBytes bytes"
        if (announced > maxBytes) throw FetchException(tooLarge)
        val body = ByteArrayOutputStream()
        val chunk = ByteArray(DEFAULT_BUFFER_SIZE)
        val input = connection.inputStream
        while (true) {
            val count = input.read(chunk)
            if (count < 0) break
            if (count > maxBytes - body.size()) throw FetchException(tooLarge)
            body.write(chunk, 0, count)
        }
        if (body.size() < announced) throw FetchException("the document was cut short")
        return body.toByteArray()
    }
}

private val LONGEST_TIMEOUT = Duration.ofMillis(Int.MAX_VALUE.toLong())

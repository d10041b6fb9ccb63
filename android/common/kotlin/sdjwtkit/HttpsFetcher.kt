package sdjwtkit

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

    override suspend fun fetch(request: FetchRequest): ByteArray = answeredWithin(timeoutMillis) {
        var url = parse(request.url)
        for (redirects in 0..maxRedirects) {
            when (val response = get(url, request)) {
                is Response.Document -> return@answeredWithin response.body
                is Response.Redirect -> url = resolve(url, response.location)
            }
        }
        throw FetchException("more than $maxRedirects redirects")
    }

    private sealed interface Response {
        class Document(val body: ByteArray) : Response

        class Redirect(val location: String) : Response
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

    private suspend fun get(url: URI, request: FetchRequest): Response {
        val isExempt = check(url)
        // Android's default names the phone's model and build to the issuer.
        val headers = listOf(HttpHeader("Accept", request.accept), HttpHeader("User-Agent", "SDJWTKit"))
        return HttpsExchange(url.toURL(), tls, isExempt, timeoutMillis).perform {
            when (val status = send("GET", headers)) {
                in 200..299 -> Response.Document(readDocument(request.maxBytes))

                301, 302, 303, 307, 308 ->
                    Response.Redirect(header("Location") ?: throw FetchException("a redirect names no target"))

                else -> throw FetchException("the server answered with status $status")
            }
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

    private fun HttpsExchange.readDocument(maxBytes: Int): ByteArray {
        val body = if (announcedBytes > maxBytes) null else body(maxBytes).takeIf { it.size <= maxBytes }
        return body ?: throw FetchException("the document is larger than $maxBytes bytes")
    }
}

private val LONGEST_TIMEOUT = Duration.ofMillis(Int.MAX_VALUE.toLong())

package sdjwtkit

import java.net.MalformedURLException
import java.net.URL
import javax.net.ssl.HttpsURLConnection
import javax.net.ssl.SSLSocketFactory

/**
 * The default [Transport], on the platform's HTTP client. Each request says its own bounds of size and time.
 *
 * It connects directly, since behind a proxy it could not know which address it reaches.
 *
 * @param tls decides which servers' certificates are trusted.
 */
public class HttpsTransport @JvmOverloads constructor(
    private val tls: SSLSocketFactory = HttpsURLConnection.getDefaultSSLSocketFactory(),
) : Transport {
    override suspend fun send(request: HttpRequest): HttpResponse {
        val url = parse(request.url)
        val timeoutMillis = request.timeoutMillis.coerceIn(0, Int.MAX_VALUE.toLong()).toInt()
        val missing = NEUTRAL_HEADERS.filter { neutral -> request.headers.none { it.name.equals(neutral.name, true) } }
        return answeredWithin(timeoutMillis) {
            HttpsExchange(url, tls, request.allowsInternalHosts, timeoutMillis).perform {
                quotingNothing {
                    withoutCookies(url) {
                        val body = request.body.takeIf { request.method != "GET" }
                        val status = send(request.method, request.headers + missing, body)
                        HttpResponse(status, headers(), body(request.maxBytes))
                    }
                }
            }
        }
    }

    private fun parse(text: String): URL {
        val url = try {
            URL(text).takeIf { text.all { it in '!'..'~' } }
        } catch (_: MalformedURLException) {
            null
        } ?: throw FetchException("the URL is malformed")
        if (url.protocol != "https") throw FetchException("the URL is not HTTPS")
        if (url.userInfo != null) throw FetchException("the URL has a user name")
        return url
    }

    /** The clients' messages quote URLs, status lines and certificates. So only the classes and the frames are kept. */
    private fun <T> quotingNothing(exchange: () -> T): T = try {
        exchange()
    } catch (error: FetchException) {
        throw error
    } catch (error: Exception) {
        val reason = "the exchange failed with ${error.withCauses().joinToString(", from ") { it.javaClass.name }}"
        val failure = if (saysUnreachable(error)) FetchException.unreachable(reason) else FetchException(reason)
        throw failure.apply { stackTrace = error.stackTrace }
    }
}

/** The clients' own values name the software, and on Android the phone. Neither lets `User-Agent` be left out. */
private val NEUTRAL_HEADERS = listOf(HttpHeader("Accept", "*/*"), HttpHeader("User-Agent", ""))

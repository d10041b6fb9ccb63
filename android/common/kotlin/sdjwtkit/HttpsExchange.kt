package sdjwtkit

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.asExecutor
import kotlinx.coroutines.suspendCancellableCoroutine
import kotlinx.coroutines.withTimeoutOrNull
import java.io.ByteArrayOutputStream
import java.io.IOException
import java.net.Proxy
import java.net.URL
import javax.net.ssl.HttpsURLConnection
import javax.net.ssl.SSLSocketFactory

/** One request and its response, on the platform's HTTP client and on a connection of their own. */
internal class HttpsExchange(
    private val url: URL,
    tls: SSLSocketFactory,
    allowsInternalHosts: Boolean,
    private val timeoutMillis: Int,
) {
    private val sockets = GuardedSockets(tls) { allowsInternalHosts || !isInternalAddress(it.address) }
    private lateinit var connection: HttpsURLConnection

    /** Runs [steps], which block, on a worker. A cancelled caller does not wait: nothing interrupts a name lookup. */
    suspend fun <T> perform(steps: HttpsExchange.() -> T): T = suspendCancellableCoroutine { caller ->
        caller.invokeOnCancellation { sockets.close() }
        Dispatchers.IO.asExecutor().execute { caller.resumeWith(runCatching { connected(steps) }) }
    }

    private fun <T> connected(steps: HttpsExchange.() -> T): T {
        sockets.checkHost(url.host)
        connection = url.openConnection(Proxy.NO_PROXY) as HttpsURLConnection
        try {
            return steps()
        } catch (error: IOException) {
            // The JDK wraps what its socket throws.
            sockets.checkAllowance()
            throw error
        } finally {
            sockets.close()
            connection.disconnect()
        }
    }

    /** Sends the request once, and returns the response's status. */
    fun send(method: String, headers: List<HttpHeader>, body: ByteArray? = null): Int = with(connection) {
        sslSocketFactory = sockets
        requestMethod = method
        doOutput = body != null
        instanceFollowRedirects = false
        // A status list's own ttl and exp say how long it may be reused, not HTTP's headers.
        useCaches = false
        connectTimeout = timeoutMillis
        headers.forEach { addRequestProperty(it.name, it.value) }
        // Android would ask for gzip, and unpack it.
        setRequestProperty("Accept-Encoding", "identity")
        setRequestProperty("Connection", "close")
        connect()
        sockets.allowNoMore()
        body?.let { outputStream.use { it.write(body) } }
        responseCode.takeIf { it > 0 } ?: throw FetchException("the answer is not HTTP")
    }

    fun header(name: String): String? = connection.getHeaderField(name)

    /** In the order that they came, without those that Android's client adds. */
    fun headers(): List<HttpHeader> = generateSequence(0, Int::inc)
        .map { connection.getHeaderFieldKey(it) to connection.getHeaderField(it) }
        .takeWhile { (name, value) -> name != null || value != null }
        .mapNotNull { (name, value) -> name?.let { HttpHeader(it, value.orEmpty()) } }
        .filterNot { it.name.startsWith("X-Android-") }
        .toList()

    /** -1 if the server did not say. */
    val announcedBytes: Long get() = connection.contentLengthLong

    /** The body, or its first [maxBytes] and one more. */
    fun body(maxBytes: Int): ByteArray {
        val status = connection.responseCode
        if (status == 204 || status == 304) return ByteArray(0)
        val input = if (status < 400) connection.inputStream else connection.errorStream
        val body = ByteArrayOutputStream()
        val chunk = ByteArray(DEFAULT_BUFFER_SIZE)
        while (body.size() <= maxBytes) {
            sockets.renewAllowance()
            val count = input?.read(chunk, 0, minOf(chunk.size - 1, maxBytes - body.size()) + 1) ?: -1
            if (count < 0) {
                if (body.size() < announcedBytes) throw FetchException("the answer was cut short")
                break
            }
            body.write(chunk, 0, count)
        }
        return body.toByteArray()
    }
}

internal suspend fun <T : Any> answeredWithin(timeoutMillis: Int, exchanges: suspend () -> T): T =
    withTimeoutOrNull(timeoutMillis.toLong()) { exchanges() }
        ?: throw FetchException.unreachable("no complete answer within $timeoutMillis ms")

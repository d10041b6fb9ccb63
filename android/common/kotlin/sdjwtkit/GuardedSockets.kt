package sdjwtkit

import java.io.Closeable
import java.io.FilterInputStream
import java.io.InputStream
import java.net.InetAddress
import java.net.InetSocketAddress
import java.net.Proxy
import java.net.Socket
import java.net.SocketAddress
import java.net.UnknownHostException
import javax.net.ssl.SSLSocket
import javax.net.ssl.SSLSocketFactory

/**
 * The sockets of one request. The HTTP client looks a name up again after it was checked, and may get another
 * answer, so the address that a socket really reached is checked too, before TLS sends its first byte.
 * Closing this ends a read that another thread is blocked in.
 */
internal class GuardedSockets(private val tls: SSLSocketFactory, private val allow: (InetAddress) -> Boolean) :
    SSLSocketFactory(),
    Closeable {
    private val open = mutableListOf<Socket>()
    private var closed = false
    private var connected = false
    private var allowance = MAX_HEAD_BYTES

    fun checkHost(host: String) {
        val addresses = try {
            InetAddress.getAllByName(host)
        } catch (_: UnknownHostException) {
            throw FetchException.unreachable("the host name could not be resolved")
        }
        if (!addresses.all(allow) || synchronized(this) { closed }) refuse()
    }

    /**
     * Refuses every further socket. The JDK sends a request again when its connection breaks, a POST too, and both
     * clients do when the app's `Authenticator` answers a challenge. Each needs a new socket for that. Streaming mode
     * would stop them as well, but there the JDK drops the body of a 401.
     */
    fun allowNoMore() = synchronized(this) { connected = true }

    /** Called as the body arrives, so that only a head, a chunk's size line or a trailer can use the allowance up. */
    fun renewAllowance() {
        allowance = MAX_HEAD_BYTES
    }

    fun checkAllowance() {
        if (allowance < 0) throw FetchException("the response's headers are larger than $MAX_HEAD_BYTES bytes")
    }

    /** The JDK connects with this socket, so there a refused address is not even reached. Android makes its own. */
    override fun createSocket(): Socket = JdkSocket()

    private inner class JdkSocket : Socket(Proxy.NO_PROXY) {
        override fun connect(endpoint: SocketAddress, timeout: Int) {
            admit(this, (endpoint as InetSocketAddress).address)
            super.connect(endpoint, timeout)
        }

        override fun getInputStream(): InputStream = metered(super.getInputStream())
    }

    override fun createSocket(socket: Socket, host: String?, port: Int, autoClose: Boolean): Socket {
        admit(socket, socket.inetAddress)
        val secure = tls.createSocket(socket, host, port, autoClose)
        return if (socket is JdkSocket) secure else FilteredSocket(secure as SSLSocket, ::metered)
    }

    /** Android's client keeps a response's head in memory however long it is, and only its socket can stop that. */
    private fun metered(input: InputStream): InputStream = object : FilterInputStream(input) {
        override fun read(): Int = super.read().also { spend(1) }

        override fun read(into: ByteArray, offset: Int, length: Int): Int =
            super.read(into, offset, length).also(::spend)
    }

    private fun spend(bytes: Int) {
        allowance -= bytes
        checkAllowance()
    }

    private fun admit(socket: Socket, address: InetAddress?) {
        if (address == null || !allow(address) || !synchronized(this) { !closed && !connected && open.add(socket) }) {
            socket.close()
            refuse()
        }
    }

    override fun close() = synchronized(this) {
        closed = true
        open.forEach { runCatching(it::close) }
    }

    // The JDK tries these after the one above has refused.
    override fun createSocket(host: String?, port: Int) = refuse()

    override fun createSocket(host: String?, port: Int, local: InetAddress?, localPort: Int) = refuse()

    override fun createSocket(host: InetAddress?, port: Int) = refuse()

    override fun createSocket(host: InetAddress?, port: Int, local: InetAddress?, localPort: Int) = refuse()

    override fun getDefaultCipherSuites(): Array<String> = tls.defaultCipherSuites

    override fun getSupportedCipherSuites(): Array<String> = tls.supportedCipherSuites

    private fun refuse(): Nothing = throw when {
        synchronized(this) { connected } -> FetchException.unreachable("the server gave no answer that could be read")
        else -> FetchException("the host has an internal address")
    }
}

private const val MAX_HEAD_BYTES = 256 * 1024

package sdjwtkit

import java.io.InputStream
import java.io.OutputStream
import javax.net.ssl.HandshakeCompletedListener
import javax.net.ssl.SSLParameters
import javax.net.ssl.SSLSession
import javax.net.ssl.SSLSocket

/** [tls], with its input passed through [filter]. It forwards what Android's HTTP client calls. */
internal class FilteredSocket(private val tls: SSLSocket, private val filter: (InputStream) -> InputStream) :
    SSLSocket() {
    override fun getInputStream(): InputStream = filter(tls.inputStream)

    override fun getOutputStream(): OutputStream = tls.outputStream

    override fun close() = tls.close()

    override fun isClosed(): Boolean = tls.isClosed

    override fun isConnected(): Boolean = tls.isConnected

    override fun isInputShutdown(): Boolean = tls.isInputShutdown

    override fun isOutputShutdown(): Boolean = tls.isOutputShutdown

    override fun getSoTimeout(): Int = tls.soTimeout

    override fun setSoTimeout(timeout: Int) = tls.setSoTimeout(timeout)

    override fun startHandshake() = tls.startHandshake()

    override fun getSession(): SSLSession = tls.session

    override fun getSSLParameters(): SSLParameters = tls.sslParameters

    override fun setSSLParameters(parameters: SSLParameters) = tls.setSSLParameters(parameters)

    override fun getSupportedCipherSuites(): Array<String> = tls.supportedCipherSuites

    override fun getEnabledCipherSuites(): Array<String> = tls.enabledCipherSuites

    override fun setEnabledCipherSuites(suites: Array<String>) = tls.setEnabledCipherSuites(suites)

    override fun getSupportedProtocols(): Array<String> = tls.supportedProtocols

    override fun getEnabledProtocols(): Array<String> = tls.enabledProtocols

    override fun setEnabledProtocols(protocols: Array<String>) = tls.setEnabledProtocols(protocols)

    override fun addHandshakeCompletedListener(listener: HandshakeCompletedListener) =
        tls.addHandshakeCompletedListener(listener)

    override fun removeHandshakeCompletedListener(listener: HandshakeCompletedListener) =
        tls.removeHandshakeCompletedListener(listener)

    override fun getUseClientMode(): Boolean = tls.useClientMode

    override fun setUseClientMode(mode: Boolean) = tls.setUseClientMode(mode)

    override fun getNeedClientAuth(): Boolean = tls.needClientAuth

    override fun setNeedClientAuth(need: Boolean) = tls.setNeedClientAuth(need)

    override fun getWantClientAuth(): Boolean = tls.wantClientAuth

    override fun setWantClientAuth(want: Boolean) = tls.setWantClientAuth(want)

    override fun getEnableSessionCreation(): Boolean = tls.enableSessionCreation

    override fun setEnableSessionCreation(flag: Boolean) = tls.setEnableSessionCreation(flag)
}

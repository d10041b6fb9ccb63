package sdjwtkit.support

import java.net.URL
import java.net.URLStreamHandler
import java.security.KeyStore
import java.security.Provider
import java.security.Security
import javax.net.ssl.HostnameVerifier
import javax.net.ssl.HttpsURLConnection
import javax.net.ssl.SSLContext
import javax.net.ssl.TrustManager
import javax.net.ssl.TrustManagerFactory

private val isAndroid = System.getProperty("sdjwt.http") == "android"

private fun instanceOf(className: String) = Class.forName(className).getConstructor().newInstance()

/** Android's TLS is Conscrypt. It comes last among the providers, since the JDK's server cannot work on top of it. */
val clientTlsProvider: Provider by lazy {
    if (!isAndroid) return@lazy Security.getProvider("SunJSSE")
    (instanceOf("org.conscrypt.OpenSSLProvider") as Provider).also(Security::addProvider)
}

/** The client's TLS. Android's trust manager is Conscrypt's too. */
fun tlsTrusting(anchors: KeyStore): SSLContext {
    val factory = TrustManagerFactory.getInstance("PKIX", "SunJSSE").apply { init(anchors) }
    val managers = if (isAndroid) arrayOf(conscryptTrust(anchors)) else factory.trustManagers
    return SSLContext.getInstance("TLS", clientTlsProvider).apply { init(null, managers, null) }
}

private fun conscryptTrust(anchors: KeyStore) = Class.forName(
    "org.conscrypt.TrustManagerImpl",
).getConstructor(KeyStore::class.java).newInstance(anchors) as TrustManager

/** The package of the client behind `https:` URLs: the JDK's, or Android's in the task testAndroidHttp. */
val httpClient: String by lazy {
    if (!isAndroid) return@lazy "sun.net"
    // What libcore's URL and HttpsURLConnection choose on a phone.
    val handler = instanceOf("com.android.okhttp.HttpsHandler") as URLStreamHandler
    URL.setURLStreamHandlerFactory { scheme -> handler.takeIf { scheme == "https" } }
    val verifier = Class.forName("com.android.okhttp.internal.tls.OkHostnameVerifier").getField("INSTANCE").get(null)
    HttpsURLConnection.setDefaultHostnameVerifier(verifier as HostnameVerifier)
    "com.android.okhttp"
}

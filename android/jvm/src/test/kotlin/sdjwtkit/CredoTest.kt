package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.io.TempDir
import sdjwtkit.support.assertContains
import sdjwtkit.support.httpClient
import sdjwtkit.support.json
import sdjwtkit.support.provided
import sdjwtkit.support.respondByDefault
import sdjwtkit.support.suspending
import sdjwtkit.support.tlsTrusting
import java.io.File
import java.net.Proxy
import java.net.URL
import java.security.KeyStore
import java.security.cert.CertificateFactory

/** Against Credo, which `make test-kotlin-interop` starts on the loopback address. */
class CredoTest {
    private val peer = provided("peer")
    private val ca = File(provided("pki"), "ca.pem")
    private val transport = run {
        val anchors = KeyStore.getInstance("PKCS12").apply { load(null, null) }
        anchors.setCertificateEntry(
            "ca",
            ca.inputStream().use(CertificateFactory.getInstance("X.509")::generateCertificate),
        )
        HttpsTransport(tlsTrusting(anchors).socketFactory)
    }

    private suspend fun control(path: String, body: String = "") = with(
        transport.send(
            HttpRequest(
                method = if (body.isEmpty()) "GET" else "POST",
                url = "$peer/control/$path",
                headers = listOf(HttpHeader("Content-Type", "application/json")),
                body = body.toByteArray(),
                maxBytes = 1 shl 20,
                timeoutMillis = 60_000,
                allowsInternalHosts = true,
            ),
        ),
    ) {
        assertEquals(200, status, this.body.decodeToString())
        json(this.body.decodeToString()).asJsonObject
    }

    @Test
    fun `Credo verifies an encrypted response from Android's client, and sees only what it asked for`(
        @TempDir folder: File,
    ) = suspending {
        assertEquals("com.android.okhttp", httpClient)
        assertContains(httpClient, URL(peer).openConnection(Proxy.NO_PROXY).javaClass.name)
        val keys = SoftwareKeys()
        val issued = control("issue", """{"holderKeys":[${keys.create(listOf("pid")).single().jwk()}]}""")
        val holder = Holder(Trust().withAnchors(ca.readText()), Policy(vc = true, allowInternalHosts = true))
        val store = CredentialStore(folder.path, ByteArray(32))
        store.add(listOf(HeldCopy(holder.importCredential(issued["credentials"].asString), "pid")), CopyPolicy.REUSABLE)
        val options = WalletOptions(allowInternalHosts = true, timeoutMillis = 60_000)
        val wallet = Wallet(store, keys, VerifierTrust(listOf(ca.readText())), options, transport)

        val session = control("request", """{"prefix":"x509_hash","responseMode":"direct_post.jwt"}""")
        val request = wallet.readRequest(session["url"].asString)
        assertEquals(Authentication.CERTIFICATE, request.verifier.authentication)
        assertContains("CN=Test verifier", request.verifier.name.orEmpty())
        assertContains("$peer/done", request.respondByDefault().redirectUri.orEmpty())

        val result = control("result/${session["id"].asString}")
        assertEquals("ResponseVerified", result["state"].asString, "$result")
        assertEquals(setOf("response"), result["posted"].asJsonArray.single().asJsonObject.keySet())
        val claims = result["claims"].asJsonObject["pid"].asJsonArray.single().asJsonObject
        assertEquals("Erika", claims["given_name"].asString)
        assertEquals(setOf("given_name"), claims.keySet() - setOf("iss", "iat", "exp", "vct", "cnf"))
    }
}

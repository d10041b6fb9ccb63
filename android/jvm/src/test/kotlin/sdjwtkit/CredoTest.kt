package sdjwtkit

import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.BeforeEach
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

private const val REDIRECT = "https://wallet.example/issued"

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
    private val verifiers = VerifierTrust(listOf(ca.readText()))
    private val options = WalletOptions(allowInternalHosts = true, timeoutMillis = 60_000)

    /** Only to the peer. */
    private suspend fun send(url: String, body: String = ""): HttpResponse {
        require(url.startsWith("$peer/"))
        val request = HttpRequest(
            method = if (body.isEmpty()) "GET" else "POST",
            url = url,
            headers = listOf(HttpHeader("Content-Type", "application/json")),
            body = body.toByteArray(),
            maxBytes = 1 shl 20,
            timeoutMillis = 60_000,
            allowsInternalHosts = true,
        )
        return transport.send(request)
    }

    private suspend fun control(path: String, body: String = "") = with(send("$peer/control/$path", body)) {
        assertEquals(200, status, this.body.decodeToString())
        json(this.body.decodeToString()).asJsonObject
    }

    /** Follows the sign-in's redirects as a browser would, up to the wallet's own. */
    private tailrec suspend fun signIn(url: String): String = when {
        url.startsWith(REDIRECT) -> url
        else -> signIn(send(url).headers.single { it.name.equals("Location", ignoreCase = true) }.value)
    }

    @BeforeEach
    fun `the client is Android's`() {
        assertEquals("com.android.okhttp", httpClient)
        assertContains(httpClient, URL(peer).openConnection(Proxy.NO_PROXY).javaClass.name)
    }

    @Test
    fun `an offer leads to a verified response, with a restart at the browser`(@TempDir folder: File) = suspending {
        val keys = SoftwareKeys()
        val receiving = options.copy(
            issuers = Trust().withAnchors(ca.readText()),
            issuerPolicy = Policy(allowInternalHosts = true),
            clientId = "wallet",
            redirectUri = REDIRECT,
            copies = 3,
        )
        suspend fun <T> inNewWallet(work: suspend (Wallet) -> T) = CredentialStore(folder.path, ByteArray(32)).use {
            Wallet(it, keys, verifiers, receiving, transport).use { wallet -> work(wallet) }
        }
        val offered = control("offer", """{"grant":"code","dpop":true}""")
        val step = inNewWallet { wallet ->
            wallet.readOffer(offered["url"].asString).use { offer ->
                assertEquals("Identity card", offer.credentials.single().display?.name)
                offer.accept() as IssuanceStep.Authorize
            }
        }
        val redirect = signIn(step.url)
        inNewWallet { wallet ->
            val stored = (wallet.resume(redirect) as IssuanceStep.Stored).credentials.single()
            assertEquals(3, stored.copiesLeft)
            assertEquals("Completed", control("offer/${offered["id"].asString}")["state"].asString)
            assertCredoVerifies(wallet)
            assertEquals(2, wallet.store.get(stored.id).copiesLeft)
        }
    }

    @Test
    fun `Credo verifies an encrypted response from Android's client, and sees only what it asked for`(
        @TempDir folder: File,
    ) = suspending {
        val keys = SoftwareKeys()
        val issued = control("issue", """{"holderKeys":[${keys.create(listOf("pid")).single().jwk()}]}""")
        val holder = Holder(Trust().withAnchors(ca.readText()), Policy(vc = true, allowInternalHosts = true))
        val store = CredentialStore(folder.path, ByteArray(32))
        store.add(listOf(HeldCopy(holder.importCredential(issued["credentials"].asString), "pid")), CopyPolicy.REUSABLE)
        assertCredoVerifies(Wallet(store, keys, verifiers, options, transport))
    }

    private suspend fun assertCredoVerifies(wallet: Wallet) {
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

package sdjwtkit.support

import org.junit.jupiter.api.AfterEach
import org.junit.jupiter.api.BeforeEach
import org.junit.jupiter.api.io.TempDir
import sdjwtkit.CredentialStore
import sdjwtkit.HttpsTransport
import sdjwtkit.KeyProvider
import sdjwtkit.SoftwareKeys
import sdjwtkit.TraceEvent
import sdjwtkit.TraceListener
import sdjwtkit.Transport
import sdjwtkit.Wallet
import sdjwtkit.WalletOptions
import java.io.File
import java.io.OutputStream

/** A wallet with one batch of two copies, and a scripted verifier on the loopback address. */
abstract class LoopbackFlowTest {
    @TempDir
    lateinit var folder: File

    val server = httpClient.let { LoopbackServer() }
    val library = TestVerifier()
    val keys = SoftwareKeys()
    val options = WalletOptions(allowInternalHosts = true)
    val https = HttpsTransport(testTls.socketFactory)
    val events = mutableListOf<TraceEvent>()
    val store by lazy { CredentialStore(folder.path, ByteArray(32)) }
    lateinit var id: String

    @BeforeEach
    fun start() = suspending {
        id = store.addBatch(keys, "a", "b")
        onResponse { respond(200, body = """{"redirect_uri":"${server.url("/done")}"}""") }
    }

    @AfterEach
    fun stop() = server.close()

    fun wallet(
        options: WalletOptions = this.options,
        keys: KeyProvider = this.keys,
        transport: Transport = https,
        trace: TraceListener = TraceListener(events::add),
    ) = Wallet(store, keys, library.registered, options, transport, trace)

    /** A link to a request at `/request`, whose response goes to `/response`. */
    fun link(vararg parameters: Pair<String, Any?>): String {
        val request = library.request("response_uri" to server.url("/response"), *parameters)
        return linkTo { respond(200, "Content-Type: application/oauth-authz-req+jwt", body = request) }
    }

    fun linkTo(answer: OutputStream.() -> Unit) =
        library.link("request_uri" to server.on("/request?session=Erika", answer))

    fun onResponse(answer: OutputStream.() -> Unit) = server.on("/response", answer)

    /** Each response that has been posted, decrypted. */
    fun responses() = server.bodies.mapNotNull { fieldsOf(it)["response"] }.map(library::decrypt)

    fun copiesLeft() = store.get(id).copiesLeft

    fun outcomes() = store.history().entries.map { it.outcome }

    /** Every file of the store, with its bytes. */
    fun storeFiles() = folder.walk().filter(File::isFile).associateWith { it.readBytes().asList() }
}

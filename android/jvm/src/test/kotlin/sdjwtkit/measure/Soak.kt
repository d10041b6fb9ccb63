package sdjwtkit.measure

import com.sun.jna.NativeLibrary
import com.sun.jna.Structure
import kotlinx.coroutines.runBlocking
import sdjwtkit.CredentialStore
import sdjwtkit.HistoryFilter
import sdjwtkit.Holder
import sdjwtkit.IssuanceStep
import sdjwtkit.Issuer
import sdjwtkit.IssuerOptions
import sdjwtkit.SoftwareKeys
import sdjwtkit.Wallet
import sdjwtkit.issue
import sdjwtkit.present
import sdjwtkit.select
import sdjwtkit.support.CLAIMS
import sdjwtkit.support.TX_CODE
import sdjwtkit.support.TestIssuer
import sdjwtkit.support.TestVerifier
import sdjwtkit.support.assertShowsName
import sdjwtkit.support.attestationFor
import sdjwtkit.support.bound
import sdjwtkit.support.issuerKey
import sdjwtkit.support.newKey
import sdjwtkit.support.receiving
import sdjwtkit.support.refusal
import sdjwtkit.support.signerOf
import sdjwtkit.support.trust
import sdjwtkit.support.verifier
import sdjwtkit.use
import java.io.File
import java.lang.management.ManagementFactory
import java.nio.file.Files
import kotlin.concurrent.thread

/** Over 80,000 rounds this is 13 bytes a round, less than the smallest block that malloc gives. */
private const val ALLOWED_GROWTH_KIB = 1024

/** A wallet's round waits for the disk some dozens of times. */
private const val WALLET_EVERY = 20

/** glibc's `struct mallinfo2`. The resident size would not do: it swings by megabytes with the collector's timing. */
@Structure.FieldOrder("counters")
class MallocInfo :
    Structure(),
    Structure.ByValue {
    @JvmField var counters = LongArray(10)

    /** `hblkhd` and `uordblks`. */
    fun bytesInUse() = counters[4] + counters[7]
}

private class Memory {
    init {
        // A collection hands dropped objects to the cleaner's thread, and the next takes what that has freed.
        repeat(3) {
            System.gc()
            Thread.sleep(500)
        }
    }

    val heap = ManagementFactory.getMemoryPoolMXBeans().sumOf { it.collectionUsage?.used ?: 0 } / 1024
    val native = NativeLibrary.getInstance("c").getFunction("mallinfo2").invoke(MallocInfo::class.java, emptyArray())
        .let { (it as MallocInfo).bytesInUse() / 1024 }
}

/** A wallet over a store on the disk, with an issuer and a verifier in memory. */
private class WalletRounds(folder: File) {
    private val issuer = TestIssuer()
    private val library = TestVerifier()
    private val store = CredentialStore(folder.path, ByteArray(32))
    private val wallet = Wallet(store, SoftwareKeys(), library.registered, ::attestationFor, receiving, issuer)

    /** Gets a batch, shows two copies, gets more and removes it all. Offers and results are left for the cleaner. */
    suspend fun run(signsIn: Boolean) {
        val step = if (signsIn) {
            val authorize = wallet.readOffer(issuer.offerWithSignIn()).accept() as IssuanceStep.Authorize
            wallet.resume(issuer.signIn(authorize.url))
        } else {
            val offer = wallet.readOffer(issuer.offer(needsCode = true))
            refusal { offer.accept("0000") }
            offer.accept(TX_CODE)
        }
        repeat(2) { check(library.ask(wallet) == listOf("Erika")) }
        check(wallet.refresh().single().copiesAdded == 3)
        wallet.remove((step as IssuanceStep.Stored).credentials.single().id)
        store.eraseHistory(HistoryFilter())
    }
}

/**
 * Runs all three roles and two failures in each round, and in some a wallet's flows too. It fails if memory grows after
 * the first fifth.
 */
fun main(arguments: Array<String>) = runBlocking {
    val rounds = arguments[0].toInt()
    val key = newKey()
    val failing = signerOf(key) { error("no") }
    val issuer = Issuer(IssuerOptions(concealAll = true))
    val holder = Holder(trust)
    val folder = Files.createTempDirectory("sdjwt-soak").toFile()
    Runtime.getRuntime().addShutdownHook(thread(start = false) { folder.deleteRecursively() })
    val wallet = WalletRounds(folder)
    val samples = List(5) { part ->
        repeat(rounds / 5) { round ->
            if (round % WALLET_EVERY == 0) wallet.run(signsIn = round / WALLET_EVERY % 2 == 0)
            holder.importCredential(issuer.issue(CLAIMS, key.publicKey, issuerKey)).use { credential ->
                // Left open, as an app may leave it, for the cleaner to free.
                val selection = credential.select("given_name", keyBinding = bound)
                selection.preview()
                assertShowsName(selection.present(key))
                refusal { selection.present(failing) }
            }
            refusal { verifier.verify("not a token", bound) }
        }
        Memory().also {
            println("${rounds / 5 * (part + 1)} rounds: ${it.native} KiB native, ${it.heap} KiB of heap")
        }
    }
    val growth = with(samples.last()) { maxOf(native - samples[0].native, heap - samples[0].heap) }
    check(growth <= ALLOWED_GROWTH_KIB) { "memory grew by $growth KiB" }
}

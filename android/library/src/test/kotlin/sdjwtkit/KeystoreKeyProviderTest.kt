package sdjwtkit

import android.hardware.biometrics.BiometricPrompt
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.launch
import kotlinx.coroutines.yield
import org.junit.Test
import org.robolectric.annotation.Config
import sdjwtkit.phone.ANDROID_11
import sdjwtkit.phone.ANDROID_15
import sdjwtkit.phone.ANDROID_9
import sdjwtkit.phone.Prompt
import sdjwtkit.support.MANY_QUERY
import sdjwtkit.support.TestVerifier
import sdjwtkit.support.addBatch
import sdjwtkit.support.assertPresents
import sdjwtkit.support.assertRefused
import sdjwtkit.support.fieldsOf
import kotlin.test.assertEquals
import kotlin.test.assertTrue

@Config(sdk = [ANDROID_9, ANDROID_11, ANDROID_15])
class KeystoreKeyProviderTest : KeyTest() {
    private val keys get() = KeystoreKeyProvider(prompt, eachUse)

    @Test
    fun `a batch is made without a prompt, under its names as aliases`() = inApp {
        val made = keys.create(listOf("b", "a")).map { it.jwk() }
        assertEquals(listOf("b", "a").map { KeystoreKey.get(it).publicJwk() }, made)
        assertEquals(0, phone.prompts.size)
        assertPresents(keys.find("a"))
        assertEquals(1, phone.prompts.size)
    }

    @Test
    fun `a deleted key is lost, and deleting it again is no error`() = inApp {
        KeystoreKey.create("a")
        repeat(2) { keys.delete("a") }
        assertFault(ErrorCode.SIGNER_FAILED, KeyFault.KEY_LOST) { keys.find("a") }
    }

    @Test
    fun `a batch that fails leaves none of its keys, and spares the key that had the name`() = inApp {
        val taken = KeystoreKey.create("taken").publicJwk()
        assertRefused(ErrorCode.INVALID_ARGUMENT, "in use") { keys.create(listOf("a", "b", "taken", "c")) }
        assertEquals(listOf("taken"), KeystoreKey.aliases())
        assertEquals(taken, KeystoreKey.get("taken").publicJwk())
    }

    @Test
    fun `a batch that is cancelled leaves none of its keys`() = inApp {
        val job = launch(start = CoroutineStart.LAZY) { keys.create(listOf("a", "b", "c")) }
        phone.keystore.fails = { false.also { if ("b" in phone.keystore.aliases) job.cancel() } }
        job.join()
        assertTrue(job.isCancelled)
        assertEquals(emptyList(), KeystoreKey.aliases())
    }

    private val library = TestVerifier()

    private suspend fun walletOfTwo(options: KeyOptions): Wallet {
        val keys = KeystoreKeyProvider(prompt, options)
        val store = CredentialStore.open(app).apply { addBatch(keys, "a1", "a2") }.apply { addBatch(keys, "b1") }
        return Wallet(store, keys, library.registered)
    }

    private suspend fun Wallet.showBoth(): List<String?> = readRequest(library.fragmentLink(MANY_QUERY)).use {
        val url = it.respond(it.matches.queries().single().candidates).redirectUri!!
        library.namesIn(fieldsOf(url.substringAfter('#')).getValue("vp_token"), MANY_QUERY)
    }

    private fun Wallet.copiesLeft() = store.list().sumOf { it.copiesLeft }

    @Test
    @Config(sdk = [ANDROID_11, ANDROID_15])
    fun `two credentials cost one prompt where their keys stay unlocked`() = inApp {
        assertEquals(listOf("Erika", "Erika"), walletOfTwo(forAMinute).showBoth())
        assertEquals(1, phone.prompts.size)
    }

    @Test
    fun `keys that ask at each use cost a prompt each, and refusing the second spends nothing`() = inApp {
        val wallet = walletOfTwo(eachUse)
        phone.onPrompt { if (phone.prompts.size == 2) pressNegativeButton() else touchSensor() }
        assertFault(ErrorCode.SIGNER_CANCELLED, null) { wallet.showBoth() }
        assertEquals(3, wallet.copiesLeft())
        assertEquals(listOf("Erika", "Erika"), wallet.showBoth())
        assertEquals(4, phone.prompts.size)
    }

    @Test
    fun `cancelling a response dismisses its prompt`() = inApp {
        val wallet = walletOfTwo(eachUse)
        val shown = CompletableDeferred<Prompt>()
        phone.onPrompt { shown.complete(this) }
        launch { wallet.showBoth() }.also { shown.await() }.cancelAndJoin()
        while (shown.await().isShowing) yield()
        assertEquals(3, wallet.copiesLeft())
    }

    @Test
    fun `a failed response has its key's fault beside its step`() = inApp {
        val wallet = walletOfTwo(eachUse)
        phone.onPrompt { end(BiometricPrompt.BIOMETRIC_ERROR_LOCKOUT) }
        assertFault(ErrorCode.SIGNER_FAILED, KeyFault.LOCKED_OUT) { wallet.showBoth() }
        KeystoreKey.delete("b1")
        val lost = assertRefused(ErrorCode.SIGNER_FAILED) { wallet.showBoth() }
        assertEquals(KeyFault.KEY_LOST to FlowStep.SIGNING, lost.keyFault to lost.step)
        assertEquals(1, phone.prompts.size)
    }

    @Test
    fun `removing a credential deletes its keys, and no others`() = inApp {
        val wallet = walletOfTwo(eachUse)
        wallet.remove(wallet.store.list().single { it.copies == 2 }.id)
        assertEquals(listOf("b1"), KeystoreKey.aliases())
        assertEquals(1, CredentialStore.open(app).list().size)
    }
}

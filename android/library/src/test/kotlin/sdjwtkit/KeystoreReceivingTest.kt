package sdjwtkit

import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.launch
import kotlinx.coroutines.yield
import org.junit.Test
import org.robolectric.annotation.Config
import sdjwtkit.phone.ANDROID_11
import sdjwtkit.phone.ANDROID_15
import sdjwtkit.phone.ANDROID_9
import sdjwtkit.phone.Prompt
import sdjwtkit.support.TestIssuer
import sdjwtkit.support.TestVerifier
import sdjwtkit.support.receiving
import kotlin.test.assertEquals
import kotlin.test.assertIs

@Config(sdk = [ANDROID_9, ANDROID_15])
class KeystoreReceivingTest : KeyTest() {
    private val issuer = TestIssuer()
    private val library = TestVerifier()

    private suspend fun wallet(options: KeyOptions, prompt: KeyPrompt? = this.prompt) =
        Wallet(CredentialStore.open(app), KeystoreKeyProvider(prompt, options), library.registered, receiving, issuer)

    private suspend fun Wallet.receive() = readOffer(issuer.offer()).use { it.accept() }

    private fun IssuanceStep.copies() = assertIs<IssuanceStep.Stored>(this).credentials.single().copies

    @Test
    @Config(sdk = [ANDROID_11, ANDROID_15])
    fun `a batch costs one prompt where its keys stay unlocked`() = inApp {
        val wallet = wallet(forAMinute)
        assertEquals(3, wallet.receive().copies())
        assertEquals(listOf("Erika"), library.ask(wallet))
        assertEquals(1, phone.prompts.size)
    }

    @Test
    fun `keys that ask at each use cost a prompt each, and DPoP costs none`() = inApp {
        assertEquals(3, wallet(eachUse).receive().copies())
        assertEquals(3 to 4, phone.prompts.size to KeystoreKey.aliases().size)
    }

    @Test
    fun `the client key is kept like the others, and signs on a locked device`() = inApp {
        phone.fitStrongBox()
        val keys = KeystoreKeyProvider(prompt, eachUse.withStrongBox(true).withUnlockedDeviceRequired(true))
        keys.create(listOf("holder"))
        keys.createClientKey("client")
        assertEquals(KeystoreKey.get("holder").securityLevel, KeystoreKey.get("client").securityLevel)
        phone.lockScreen.isLocked = true
        keys.find("client").sign(byteArrayOf(1))
        assertEquals(0, phone.prompts.size)
    }

    @Test
    fun `a refused prompt leaves only the client key, and resume carries on`() = inApp {
        phone.onPrompt { pressNegativeButton() }
        assertFault(ErrorCode.SIGNER_CANCELLED, null) { wallet(eachUse).receive() }
        assertEquals(1 to 1, phone.prompts.size to KeystoreKey.aliases().size)
        phone.onPrompt { touchSensor() }
        assertEquals(3, wallet(eachUse).resume().copies())
    }

    @Test
    fun `cancelling dismisses the prompt, and a prune deletes the batch's keys`() = inApp {
        val wallet = wallet(eachUse)
        val shown = CompletableDeferred<Prompt>()
        phone.onPrompt { shown.complete(this) }
        launch { wallet.receive() }.also { shown.await() }.cancelAndJoin()
        while (shown.await().isShowing) yield()
        wallet.prune()
        assertEquals(1, KeystoreKey.aliases().size)
    }

    @Test
    fun `keys that the device cannot make are a failure with their fault`() = inApp {
        assertFault(ErrorCode.INVALID_KEY, KeyFault.UNSUPPORTED) { wallet(eachUse.withStrongBox(true)).receive() }
        assertEquals(emptyList(), KeystoreKey.aliases())
    }

    @Test
    fun `copies that need the user fail in the background, and come in the foreground`() = inApp {
        val wallet = wallet(eachUse).apply { receive() }
        repeat(2) { library.ask(wallet) }
        assertEquals(ErrorCode.SIGNER_FAILED, wallet(eachUse, prompt = null).refresh().single().exception?.code)
        assertEquals(2, KeystoreKey.aliases().size)
        assertEquals(3, wallet.refresh().single().copiesAdded)
    }

    @Test
    @Config(qualifiers = "de")
    fun `displays are in the user's language`() = inApp {
        assertEquals("Meldeamt", wallet(eachUse).readOffer(issuer.offer()).issuerDisplay?.name)
    }
}

package example.wallet

import org.junit.Assert.assertEquals
import org.junit.Test

class KeysTest : AppTest() {
    @Test
    fun `cards outlive the app, and one that is removed takes its keys along but not its history`() {
        startWithCards()
        share()
        see("2 copies left")
        start()
        see("Identity card")
        assertEquals(2, count("Keys in secure hardware"))

        tap("Remove")
        tap("Remove for good")
        waitFor("one card") { count("copies left") == 1 }
        assertEquals(3, cardKeys.size)
        tap("History")
        see("Example Cinema")
    }

    @Test
    fun `keys go into StrongBox where there is one`() {
        phone.fitStrongBox()
        startWithCards()
        assertEquals(2, count("Keys in StrongBox"))
    }

    @Test
    fun `a card whose keys went with the screen lock says so`() {
        startWithCards()
        open(requestLink)
        see("Share with")
        phone.lockScreen.remove()
        tap("Share")
        see("key is gone, so nothing was shared")
        waitFor("both cards to say so") { count("Its key is gone") == 2 }
        assertEquals(1, phone.prompts.size)
    }

    @Test
    fun `keys that stay in the Keystore but have ended cost their cards, and not the wallet`() {
        startWithCards()
        cardKeys.forEach(phone.keystore::invalidate)
        start()
        waitFor("both cards to say so") { count("Its key is gone") == 2 }
    }

    @Test
    fun `without a screen lock the user is told to set one up`() {
        phone.lockScreen.remove()
        start(offerLink)
        accept()
        see("Set up a screen lock")
        assertEquals(emptyList<String>(), cardKeys)
    }

    @Test
    fun `a wallet whose own key is lost starts again`() {
        startWithCards()
        phone.keystore.lose((phone.keystore.aliases - cardKeys.toSet()).single { "store" in it })
        start()
        tap("Start again")
        see("No cards yet")
        assertEquals(emptyList<String>(), cardKeys)
    }

    @Test
    fun `a Keystore that fails for a while costs no card`() {
        startWithCards()
        phone.keystore.fails = { true }
        start()
        see("Try again")
        assertEquals(0, count("Start again"))

        phone.keystore.fails = { false }
        tap("Try again")
        see("Identity card")
    }
}

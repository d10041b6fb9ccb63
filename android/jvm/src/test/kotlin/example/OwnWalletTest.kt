@file:Suppress("ktlint:standard:no-wildcard-imports")

package example

import kotlinx.coroutines.flow.*
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test
import sdjwtkit.*
import sdjwtkit.support.suspending

private class Wallet(val keys: Flow<SoftwareKey>)

class OwnWalletTest {
    @Test
    fun `an app that imports the whole package keeps its own Wallet, and the coroutines' Flow`() = suspending {
        assertEquals(Algorithm.ES256, Wallet(flowOf(SoftwareKey.generate())).keys.single().algorithm())
    }
}

package example.wallet

import android.app.Application
import example.wallet.examples.Examples
import sdjwtkit.HttpsTransport
import sdjwtkit.Transport

open class WalletApplication : Application() {
    val examples by lazy { Examples(assets) }

    /** Without the examples, this is `HttpsTransport()`. The tests put in their own. */
    open val transport: Transport by lazy { examples.inFrontOf(HttpsTransport()) }
}

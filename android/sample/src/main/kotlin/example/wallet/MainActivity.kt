package example.wallet

import android.content.ActivityNotFoundException
import android.content.Intent
import android.os.Bundle
import androidx.activity.compose.setContent
import androidx.activity.enableEdgeToEdge
import androidx.activity.viewModels
import androidx.core.net.toUri
import androidx.fragment.app.FragmentActivity
import androidx.lifecycle.Lifecycle
import androidx.lifecycle.lifecycleScope
import androidx.lifecycle.repeatOnLifecycle
import androidx.lifecycle.viewmodel.initializer
import androidx.lifecycle.viewmodel.viewModelFactory
import example.wallet.ui.WalletApp
import example.wallet.ui.WalletTheme
import kotlinx.coroutines.launch

/** A FragmentActivity, since androidx.biometric needs one. */
class MainActivity : FragmentActivity() {
    private val model: WalletViewModel by viewModels {
        viewModelFactory { initializer { WalletViewModel(application as WalletApplication) } }
    }

    override fun onCreate(savedInstanceState: Bundle?) {
        super.onCreate(savedInstanceState)
        enableEdgeToEdge()
        setContent { WalletTheme { WalletApp(model) } }
        lifecycleScope.launch { repeatOnLifecycle(Lifecycle.State.RESUMED) { model.effects.collect(::perform) } }
        // After a rotation, the intent is one that was handled before.
        if (savedInstanceState == null) handle(intent)
    }

    override fun onNewIntent(intent: Intent) {
        super.onNewIntent(intent)
        handle(intent)
    }

    private fun handle(intent: Intent) {
        // The list of recent apps starts the activity with its old link.
        val link = intent.dataString.takeIf { intent.flags and Intent.FLAG_ACTIVITY_LAUNCHED_FROM_HISTORY == 0 }
        if (link == null) model.collectDeferred() else model.open(link)
    }

    private fun perform(effect: Effect) = when (effect) {
        is Effect.Unlock -> BiometricKeyPrompt(this, effect.verifier).show(effect.request)

        is Effect.Browse -> try {
            // A peer chose the URL, so it may start only what a web page could.
            startActivity(Intent(Intent.ACTION_VIEW, effect.url.toUri()).addCategory(Intent.CATEGORY_BROWSABLE))
        } catch (_: ActivityNotFoundException) {
            model.say(R.string.no_browser)
        }
    }
}

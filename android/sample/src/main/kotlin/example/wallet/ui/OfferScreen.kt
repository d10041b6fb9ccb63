package example.wallet.ui

import androidx.compose.foundation.layout.Column
import androidx.compose.foundation.layout.fillMaxWidth
import androidx.compose.foundation.text.KeyboardOptions
import androidx.compose.material3.MaterialTheme.colorScheme
import androidx.compose.material3.OutlinedTextField
import androidx.compose.material3.Text
import androidx.compose.runtime.Composable
import androidx.compose.runtime.getValue
import androidx.compose.runtime.mutableStateOf
import androidx.compose.runtime.saveable.rememberSaveable
import androidx.compose.runtime.setValue
import androidx.compose.ui.Modifier
import androidx.compose.ui.res.stringResource
import androidx.compose.ui.text.input.KeyboardType
import androidx.core.net.toUri
import example.wallet.R
import sdjwtkit.CredentialOffer

/** Anyone can make an offer under any name, so the host comes first. */
@Composable
fun OfferScreen(offer: CredentialOffer, enabled: Boolean, onAccept: (code: String?) -> Unit, onDecline: () -> Unit) {
    // A code that was typed for one offer must not go to the next.
    var code by rememberSaveable(offer) { mutableStateOf("") }
    val host = offer.issuer.toUri().host.orEmpty()
    val asked = offer.transactionCode
    val (supported, unsupported) = offer.credentials.partition { it.unsupported == null }
    Question(
        agree = if (offer.needsBrowser) R.string.sign_in else R.string.accept,
        canAgree = supported.isNotEmpty() && (asked == null || code.isNotEmpty()),
        enabled = enabled,
        onAgree = { onAccept(code.ifEmpty { null }) },
        onDecline = onDecline,
    ) {
        Column {
            Text(stringResource(R.string.offer_from), color = colorScheme.onSurfaceVariant)
            Title(host)
            offer.issuerDisplay?.let { Note(stringResource(R.string.calls_itself, it.name)) }
        }
        for (card in supported) CardFace(card.display?.name ?: card.configurationId, card.display)
        for (card in unsupported) Note(stringResource(R.string.unsupported, card.display?.name ?: card.configurationId))
        if (asked != null) {
            OutlinedTextField(
                value = code,
                onValueChange = { code = it },
                modifier = Modifier.fillMaxWidth(),
                label = { Text(stringResource(R.string.code)) },
                supportingText = { Text(asked.hint.orEmpty()) },
                // So that the keyboard does not learn it.
                keyboardOptions = KeyboardOptions(
                    keyboardType = if (asked.isNumeric) KeyboardType.NumberPassword else KeyboardType.Password,
                ),
                singleLine = true,
            )
            Text(stringResource(R.string.code_warning, host))
        }
        if (offer.needsBrowser) Text(stringResource(R.string.browser_next))
    }
}

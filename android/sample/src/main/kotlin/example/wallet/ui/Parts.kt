package example.wallet.ui

import androidx.activity.compose.BackHandler
import androidx.annotation.StringRes
import androidx.compose.foundation.layout.Arrangement
import androidx.compose.foundation.layout.Column
import androidx.compose.foundation.layout.Row
import androidx.compose.foundation.layout.heightIn
import androidx.compose.foundation.rememberScrollState
import androidx.compose.foundation.verticalScroll
import androidx.compose.material3.Button
import androidx.compose.material3.MaterialTheme.colorScheme
import androidx.compose.material3.MaterialTheme.typography
import androidx.compose.material3.OutlinedButton
import androidx.compose.material3.Text
import androidx.compose.runtime.Composable
import androidx.compose.ui.Modifier
import androidx.compose.ui.res.stringResource
import androidx.compose.ui.text.font.FontWeight
import androidx.compose.ui.unit.dp
import example.wallet.R

/** A screen that the user agrees to or declines. Going back declines. */
@Composable
fun Question(
    @StringRes agree: Int,
    canAgree: Boolean,
    enabled: Boolean,
    onAgree: () -> Unit,
    onDecline: () -> Unit,
    content: @Composable () -> Unit,
) {
    BackHandler(onBack = onDecline)
    Column(verticalArrangement = Arrangement.spacedBy(12.dp)) {
        Column(Modifier.weight(1f).verticalScroll(rememberScrollState()), Arrangement.spacedBy(12.dp)) { content() }
        ButtonRow { half ->
            OutlinedButton(onDecline, half, enabled) { Text(stringResource(R.string.decline)) }
            Button(onAgree, half, enabled && canAgree) { Text(stringResource(agree)) }
        }
    }
}

@Composable
fun ButtonRow(buttons: @Composable (Modifier) -> Unit) =
    Row(horizontalArrangement = Arrangement.spacedBy(12.dp)) { buttons(Modifier.weight(1f).heightIn(min = 52.dp)) }

@Composable
fun Title(text: String, modifier: Modifier = Modifier) =
    Text(text, modifier, style = typography.headlineMedium, fontWeight = FontWeight.Bold)

@Composable
fun Note(text: String) = Text(text, color = colorScheme.onSurfaceVariant, style = typography.bodySmall)

package sdjwtkit

import java.util.Locale

internal fun userLocales(): List<String> = listOf(Locale.getDefault(Locale.Category.DISPLAY).toLanguageTag())

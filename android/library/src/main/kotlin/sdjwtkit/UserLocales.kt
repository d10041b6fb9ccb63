package sdjwtkit

import android.os.LocaleList

/** The app's language, then the user's others in their order. */
internal fun userLocales(): List<String> = LocaleList.getDefault().toLanguageTags().split(",")

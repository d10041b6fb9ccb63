<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android">
    <uses-permission android:name="android.permission.INTERNET" />

    <application
        android:name=".WalletApplication"
        android:icon="@drawable/icon"
        android:label="@string/app_name"
        android:supportsRtl="true"
        android:theme="@style/Theme.Wallet">
        <!-- singleTask: every link comes to the one activity, and so to the one Wallet. -->
        <activity
            android:name=".MainActivity"
            android:exported="true"
            android:launchMode="singleTask"
            android:windowSoftInputMode="adjustResize">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
            <intent-filter>
                <action android:name="android.intent.action.VIEW" />
                <category android:name="android.intent.category.DEFAULT" />
                <category android:name="android.intent.category.BROWSABLE" />
                <!-- Offers -->
                <data android:scheme="openid-credential-offer" />
                <data android:scheme="haip-vci" />
                <!-- Requests -->
                <data android:scheme="openid4vp" />
                <data android:scheme="haip-vp" />
                <!-- The way back from an issuer's sign-in: REDIRECT_SCHEME in Setup.kt -->
                <data android:scheme="example.wallet" />
            </intent-filter>
        </activity>
    </application>
</manifest>

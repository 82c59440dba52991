package sign

import (
	"errors"
	"slices"
	"testing"
	"time"
)

// published returns a key in both forms, and a feed that it signed.
func published(t testing.TB) (key Key, binary, secret, feed []byte) {
	key, secret, err := Generate("Tester", "tester@example.org", Ed25519, nil)
	if err != nil {
		t.Fatal(err)
	}
	signer, err := NewKeySigner(secret, nil)
	if err != nil {
		t.Fatal(err)
	}
	signature, err := signer.Sign([]byte(signedXML), time.Time{})
	binary, other := key.Bytes()
	if err := errors.Join(err, other); err != nil {
		t.Fatal(err)
	}
	return key, binary, secret, JoinFeed([]byte(signedXML), Signatures{signature})
}

const signedXML = "<?xml version='1.0'?>\n<interface/>\n"

func TestVersion5(t *testing.T) {
	key, binary, _, feed := published(t)
	_, signatures, _ := SplitFeed(feed)
	// A packet's header, and a key that has only its version and a time.
	packet := func(tag byte) []byte { return []byte{0xc0 | tag, 5, 5, 0, 0, 0, 1} }
	keys, err := ParseKeys(slices.Concat(binary, packet(publicSubkeyTag), signatures.Bytes()))
	if err != nil || keys[0].Fingerprint() != key.Fingerprint() {
		t.Errorf("with such a subkey: %v, %v", keys, err)
	}
	if _, err := ParseKeys(packet(publicKeyTag)); !errors.Is(err, errVersion5) {
		t.Errorf("with such a primary key: %v", err)
	}
}

func FuzzParseKeys(f *testing.F) {
	_, binary, secret, _ := published(f)
	f.Add(binary)
	f.Add(secret)
	f.Fuzz(func(t *testing.T, data []byte) {
		keys, _ := ParseKeys(data)
		for _, key := range keys {
			_, _, _ = key.String(), key.Expiry(), key.usable()
			public, err := key.Armoured()
			if err != nil {
				continue
			}
			if again, err := ParseKeys(public); err != nil || again[0].Fingerprint() != key.Fingerprint() {
				t.Fatalf("the published form of %s reads as %v, %v", key, again, err)
			}
		}
	})
}

// FuzzVerify expects that nothing but what was signed passes.
func FuzzVerify(f *testing.F) {
	_, binary, _, feed := published(f)
	f.Add(feed, binary)
	f.Fuzz(func(t *testing.T, feed, key []byte) {
		xml, signatures, _ := SplitFeed(feed)
		_, err := Trust{Fetch: func(string) ([]byte, error) { return key, nil }}.Verify(xml, signatures)
		if err == nil && string(xml) != signedXML {
			t.Fatalf("%q passes", xml)
		}
	})
}

package webhook

import "testing"

// The example that Standard Webhooks' libraries test against.
func TestSignature(t *testing.T) {
	got := sign("whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek", "1614265330", `{"test": 2432232314}`)
	if got != "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=" {
		t.Fatal(got)
	}
}

func TestASecretNeedsNoPadding(t *testing.T) {
	if sign("whsec_a2V5cw", "", "", "") != sign("keys", "", "", "") || sign("whsec_a2V5cw==", "", "", "") != sign("keys", "", "", "") {
		t.Fatal("the key is not the decoded secret")
	}
}

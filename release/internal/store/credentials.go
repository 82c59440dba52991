package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"time"

	"github.com/minio/minio-go/v7/pkg/credentials"

	"git-sweets/gitops/hint"
	"git-sweets/release/internal/system"
)

func findCredentials(ctx context.Context, p profile, client *http.Client) (*credentials.Credentials, error) {
	sources := []credentials.Provider{&credentials.EnvAWS{}, &credentials.FileAWSCredentials{}}
	if p.Process != "" && p.KeyID == "" {
		sources[1] = &process{ctx: ctx, command: p.Process}
	}
	var err error
	for _, source := range sources {
		secrets := credentials.New(source)
		var found credentials.Value
		found, err = secrets.GetWithContext(&credentials.CredContext{Client: client})
		if err == nil && found.AccessKeyID != "" && found.SecretAccessKey != "" {
			return secrets, nil
		}
	}
	problem := "there are no credentials for the store"
	if _, ran := sources[1].(*process); err != nil && (ran || !errors.Is(err, fs.ErrNotExist)) {
		problem += ": " + withoutLine(err)
	}
	return nil, hint.Errorf("%s", problem).
		Hint("Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or see to the profile in ~/.aws.")
}

// process is a profile's credential_process. The client's own takes no quotes, and no command without arguments.
type process struct {
	ctx     context.Context
	command string
	// expires is zero for credentials that last.
	expires time.Time
}

func (p *process) IsExpired() bool { return !p.expires.IsZero() && time.Until(p.expires) < time.Minute }

func (p *process) Retrieve() (credentials.Value, error) { return p.RetrieveWithCredContext(nil) }

func (p *process) RetrieveWithCredContext(*credentials.CredContext) (credentials.Value, error) {
	var answer struct {
		AccessKeyID, SecretAccessKey, SessionToken string
		Expiration                                 time.Time
	}
	printed, err := system.Output(p.ctx, p.command)
	if err != nil {
		return credentials.Value{}, fmt.Errorf("credential_process: %w", err)
	} else if json.Unmarshal(printed, &answer) != nil {
		return credentials.Value{}, errors.New("credential_process has printed no JSON with keys")
	}
	p.expires = answer.Expiration
	return credentials.Value{
		AccessKeyID: answer.AccessKeyID, SecretAccessKey: answer.SecretAccessKey, SessionToken: answer.SessionToken,
		Expiration: answer.Expiration, SignerType: credentials.SignatureV4,
	}, nil
}

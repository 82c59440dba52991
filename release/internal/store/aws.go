package store

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/minio/minio-go/v7"
	"gopkg.in/ini.v1"

	"git-sweets/gitops/hint"
	"git-sweets/recipe"
	"git-sweets/release/internal/fetch"
	"git-sweets/release/internal/message"
)

// profile is what the AWS files say, but for the secret.
type profile struct {
	Region   string `ini:"region"`
	Endpoint string `ini:"endpoint_url"`
	CABundle string `ini:"ca_bundle"`
	Services string `ini:"services"`
	Process  string `ini:"credential_process"`
	KeyID    string `ini:"aws_access_key_id"`
	// addressing is "path", "virtual", or anything else to leave that to the client.
	addressing string
}

// newClient follows the AWS command line: variables come before files. It asks no instance's metadata service.
func newClient(ctx context.Context) (*minio.Client, error) {
	p, err := readProfile()
	if err != nil {
		return nil, err
	}
	address := cmp.Or(os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), p.Endpoint,
		"https://s3.amazonaws.com")
	endpoint, err := url.Parse(address)
	if err != nil || !recipe.IsWebURL(address) || endpoint.User != nil || strings.Trim(endpoint.Path, "/") != "" {
		return nil, hint.Errorf("the S3 endpoint %q is not an http or https URL of a host", message.Redact(address)).
			Hint("Set AWS_ENDPOINT_URL as in https://s3.example.org, without the bucket.")
	}
	transport := fetch.Transport(ctx)
	if bundle := cmp.Or(os.Getenv("AWS_CA_BUNDLE"), p.CABundle); bundle != "" {
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
		if pem, err := os.ReadFile(bundle); err != nil || !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("the CA bundle %s has no certificate that can be read", bundle)
		}
	}
	secrets, err := findCredentials(ctx, p, &http.Client{Transport: transport})
	if err != nil {
		return nil, err
	}
	lookups := map[string]minio.BucketLookupType{"path": minio.BucketLookupPath, "virtual": minio.BucketLookupDNS}
	return minio.New(endpoint.Host, &minio.Options{
		Creds: secrets, Secure: endpoint.Scheme == "https", Transport: transport, MaxRetries: 4,
		Region:       cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"), p.Region),
		BucketLookup: lookups[p.addressing],
	})
}

// withoutLine words an error of the INI reader, which would quote a malformed line with any secret in it.
func withoutLine(err error) string {
	if errors.As(err, new(ini.ErrDelimiterNotFound)) || errors.As(err, new(ini.ErrEmptyKeyName)) ||
		strings.Contains(err.Error(), "missing closing") {
		return "a line of the AWS files is not NAME = VALUE"
	}
	return strings.TrimSpace(err.Error())
}

func readProfile() (p profile, err error) {
	home, _ := os.UserHomeDir() // Without a home, there are no such files.
	config, err := readFile(cmp.Or(os.Getenv("AWS_CONFIG_FILE"), filepath.Join(home, ".aws", "config")))
	if err != nil {
		return p, err
	}
	name := cmp.Or(os.Getenv("AWS_PROFILE"), "default")
	section := "profile " + name
	if name == "default" && !config.HasSection(section) {
		section = name
	}
	err = config.Section(section).MapTo(&p)
	p.Endpoint = cmp.Or(nested(config.Section("services "+p.Services), "endpoint_url"), p.Endpoint)
	p.addressing = nested(config.Section(section), "addressing_style")
	// If this file cannot be read, that is reported when credentials are wanted from it.
	secrets, unread := readFile(cmp.Or(os.Getenv("AWS_SHARED_CREDENTIALS_FILE"),
		filepath.Join(home, ".aws", "credentials")))
	if err == nil && unread == nil {
		err = secrets.Section(name).MapTo(&p)
	}
	return p, err
}

func readFile(name string) (*ini.File, error) {
	file, err := ini.LoadSources(ini.LoadOptions{
		Loose: true, AllowNestedValues: true, SpaceBeforeInlineComment: true, PreserveSurroundedQuote: true,
	}, name)
	if err != nil {
		return nil, fmt.Errorf("%s: %s", name, withoutLine(err))
	}
	return file, nil
}

// nested reads one of the indented settings that follow a section's line "s3 =".
func nested(section *ini.Section, name string) string {
	for _, line := range section.Key("s3").NestedValues() {
		if key, value, _ := strings.Cut(line, "="); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

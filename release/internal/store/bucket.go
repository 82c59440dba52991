package store

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/minio/minio-go/v7"

	"git-sweets/release/internal/site"
)

// bucket is a store in an S3-compatible service.
type bucket struct {
	name, prefix string

	once   sync.Once
	client *minio.Client
	err    error
}

// partSize is that of the pieces in which a larger file is sent. They are read from disk as they go out.
const partSize = 16 << 20

// connect reads the AWS settings when the first request is due.
func (b *bucket) connect(ctx context.Context) (*minio.Client, error) {
	b.once.Do(func() { b.client, b.err = newClient(ctx) })
	return b.client, b.err
}

func (b *bucket) key(name string) string { return path.Join(b.prefix, name) }

func (b *bucket) advice() string {
	if b.client == nil {
		return "Correct the AWS variables, or the files in ~/.aws."
	}
	return "The service that was asked is " + b.client.EndpointURL().String() + ". Check the bucket's name, " +
		"and the credentials, region and AWS_ENDPOINT_URL in the environment or ~/.aws."
}

// explained adds the service's code to its message, which some services leave empty.
func explained(err error) error {
	if answer := minio.ToErrorResponse(err); answer.Code != "" {
		return fmt.Errorf("the service answers %s: %w", answer.Code, err)
	}
	return err
}

func (b *bucket) check(ctx context.Context) error {
	_, err := b.list(ctx, marksDir("-"), false)
	return err
}

// counter is how the client reports progress: it reads as many bytes as it has sent.
type counter func(n int)

func (c counter) Read(p []byte) (int, error) {
	c(len(p))
	return len(p), nil
}

func (b *bucket) put(ctx context.Context, name string, content *io.SectionReader, sent func(int)) error {
	client, err := b.connect(ctx)
	if err != nil {
		return err
	}
	options := minio.PutObjectOptions{ContentType: site.ContentType(name), PartSize: partSize, Progress: counter(sent)}
	if strings.HasPrefix(path.Base(name), site.SumsFile) {
		options.CacheControl = "no-cache"
	}
	whole := io.NewSectionReader(content, 0, content.Size())
	_, err = client.PutObject(ctx, b.name, b.key(name), whole, whole.Size(), options)
	return explained(err)
}

func (b *bucket) has(ctx context.Context, name string) (bool, error) {
	client, err := b.connect(ctx)
	if err == nil {
		_, err = client.StatObject(ctx, b.name, b.key(name), minio.StatObjectOptions{})
	}
	if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
		return false, nil
	}
	return err == nil, explained(err)
}

func (b *bucket) list(ctx context.Context, dir string, deep bool) ([]entry, error) {
	client, err := b.connect(ctx)
	if err != nil {
		return nil, err
	}
	var entries []entry
	options := minio.ListObjectsOptions{Prefix: b.key(dir) + "/", Recursive: deep}
	for object := range client.ListObjectsIter(ctx, b.name, options) {
		if object.Err != nil {
			return nil, explained(object.Err)
		}
		if rest, ok := strings.CutPrefix(object.Key, options.Prefix); ok && fs.ValidPath(rest) {
			entries = append(entries, entry{dir + "/" + rest, object.LastModified})
		}
	}
	return entries, ctx.Err()
}

func (b *bucket) remove(ctx context.Context, name string) error {
	client, err := b.connect(ctx)
	if err == nil {
		err = client.RemoveObject(ctx, b.name, b.key(name), minio.RemoveObjectOptions{})
	}
	if minio.ToErrorResponse(err).Code == minio.NoSuchKey {
		return nil
	}
	return explained(err)
}

func (b *bucket) abort(ctx context.Context, dir string) error {
	client, err := b.connect(ctx)
	if err != nil {
		return err
	}
	// The list is read to its end, or the client's goroutine would be left waiting.
	for upload := range client.ListIncompleteUploads(ctx, b.name, b.key(dir)+"/", true) {
		if err = cmp.Or(err, upload.Err); err == nil && path.Dir(upload.Key) == b.key(dir) {
			err = minio.Core{Client: client}.AbortMultipartUpload(ctx, b.name, upload.Key, upload.UploadID)
		}
		if code := minio.ToErrorResponse(err).Code; code == minio.NoSuchUpload || code == minio.NotImplemented {
			err = nil
		}
	}
	return explained(err)
}

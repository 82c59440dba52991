package showcase

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	_ "image/gif" // A screenshot may be one.
	"image/jpeg"
	"image/png"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/image/draw"

	"git-sweets/recipe"
	"git-sweets/release/internal/archive"
	"git-sweets/release/internal/feed"
	"git-sweets/release/internal/lazy"
	"git-sweets/release/internal/message"
)

const (
	// maxSide is what a screenshot is scaled down to. It then takes about 30 kB.
	maxSide     = 640
	jpegQuality = 70
	// maxOriginal and maxPixels bound the file that it is scaled from. A 4K screen has half as many pixels.
	maxOriginal = 32 << 20
	maxPixels   = 16 << 20
)

// Screenshot is one that has been scaled. File is where it is on disk, or "" if the site has it already.
type Screenshot struct {
	feed.Screenshot
	File string
}

var picture = lazy.Regexp(`(?i)\.(png|jpe?g|gif)$`)

// findScreenshots takes those that the recipe names, else those in screenshots/, else any at the top.
func findScreenshots(r *recipe.Recipe, files archive.Index) []archive.File {
	var found []archive.File
	add := func(name string) bool {
		f, err := files.Resolve(name)
		ok := err == nil && f.Mode.IsRegular() && picture().MatchString(name)
		if ok && len(found) < feed.MaxScreenshots {
			found = append(found, f)
		}
		return ok
	}
	// The option often has the address of a forge's page, which ends in the file's path. Nothing is fetched.
	for _, item := range r.Screenshots {
		name, _, _ := strings.Cut(item, "?")
		if unescaped, err := url.PathUnescape(name); err == nil {
			name = unescaped
		}
		for name != "" && !add(name) {
			_, name, _ = strings.Cut(name, "/")
		}
	}
	all := slices.Concat(files.Below("screenshots"), files.Below("Screenshots"))
	dirs := []string{"screenshots/en", "screenshots"}
	for _, f := range all {
		dirs = append(dirs, path.Dir(f.Path))
	}
	dirs = slices.Compact(dirs)
	for i := 0; i < len(dirs) && len(found) == 0; i++ {
		for _, f := range files.Below(dirs[i]) {
			if path.Dir(f.Path) == dirs[i] {
				add(f.Path)
			}
		}
	}
	if len(found) == 0 {
		for _, f := range files.Below(".") {
			if !strings.Contains(f.Path, "/") && strings.HasPrefix(strings.ToLower(f.Path), "screenshot") {
				add(f.Path)
			}
		}
	}
	return found
}

// ScaleScreenshots writes small copies into dir, but for those that are published. It does so only once.
// A picture that cannot be read draws a warning.
func (s *Showcase) ScaleScreenshots(dir string, published []feed.Screenshot, log message.Log) error {
	originals := s.originals
	s.originals = nil
	for _, f := range originals {
		data, err := f.Read(maxOriginal)
		shot := Screenshot{Screenshot: feed.Screenshot{Original: fmt.Sprintf("%x", sha256.Sum256(data))}}
		if slices.ContainsFunc(s.Screenshots, func(o Screenshot) bool { return o.Original == shot.Original }) {
			continue
		}
		if i := slices.IndexFunc(published, func(o feed.Screenshot) bool {
			return o.Original == shot.Original
		}); i >= 0 {
			s.Screenshots = append(s.Screenshots, Screenshot{Screenshot: published[i]})
			continue
		}
		var small scaled
		if err == nil {
			small, err = scale(data)
		}
		if err != nil {
			log.Warn(fmt.Sprintf("the screenshot %s is not shown: %v", f.Path, err))
			continue
		}
		shot.SHA256 = fmt.Sprintf("%x", sha256.Sum256(small.data))
		shot.Name, shot.Width, shot.Height = shot.SHA256[:16]+small.extension, int64(small.X), int64(small.Y)
		shot.File = filepath.Join(dir, shot.Name)
		if err := os.WriteFile(shot.File, small.data, 0o666); err != nil {
			return err
		}
		s.Screenshots = append(s.Screenshots, shot)
	}
	return nil
}

type scaled struct {
	image.Point
	data      []byte
	extension string
}

// scaling lets only one picture be in memory at a time.
var scaling sync.Mutex

// scale draws a picture anew, which also leaves out any metadata, and keeps the smaller of a JPEG and a PNG.
func scale(data []byte) (scaled, error) {
	size, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return scaled{}, errors.New("it is no PNG, JPEG or GIF image")
	} else if size.Width < 1 || size.Height < 1 || size.Width > maxPixels/size.Height {
		return scaled{}, fmt.Errorf("it is empty, or has more than the limit of %d million pixels", maxPixels>>20)
	}
	scaling.Lock()
	defer scaling.Unlock()
	original, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return scaled{}, err
	}
	longer := max(size.Width, size.Height, maxSide)
	small := image.NewRGBA(image.Rect(0, 0, max(1, size.Width*maxSide/longer), max(1, size.Height*maxSide/longer)))
	draw.Draw(small, small.Rect, image.White, image.Point{}, draw.Src)
	draw.BiLinear.Scale(small, small.Rect, original, original.Bounds(), draw.Over, nil)
	var lossy, exact bytes.Buffer
	err = errors.Join(jpeg.Encode(&lossy, small, &jpeg.Options{Quality: jpegQuality}), png.Encode(&exact, small))
	if exact.Len() < lossy.Len() {
		return scaled{small.Rect.Max, exact.Bytes(), ".png"}, err
	}
	return scaled{small.Rect.Max, lossy.Bytes(), ".jpg"}, err
}

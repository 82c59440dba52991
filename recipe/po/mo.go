package po

import (
	"encoding/binary"
)

// MO returns the catalog in GNU's little-endian .mo format. The hash table is
// optional, and left out: readers search the sorted ids instead.
func (c *Catalog) MO() []byte {
	const headerSize, magic = 28, 0x950412de
	count := len(c.messages)
	start := headerSize + 16*count
	var table, texts []byte
	for _, word := range []int64{magic, 0, int64(count), headerSize, int64(headerSize + 8*count), 0, int64(start)} {
		table = binary.LittleEndian.AppendUint32(table, uint32(word))
	}
	put := func(s string) {
		table = binary.LittleEndian.AppendUint32(table, uint32(len(s)))
		table = binary.LittleEndian.AppendUint32(table, uint32(start+len(texts)))
		texts = append(append(texts, s...), 0)
	}
	for _, m := range c.messages {
		put(m.id)
	}
	for _, m := range c.messages {
		put(m.text)
	}
	return append(table, texts...)
}

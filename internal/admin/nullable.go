package admin

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/validate"
)

func assignNullable[T any](field *T, input api.Nullable[T]) {
	if input.Present {
		*field = valueOf(input)
	}
}

// valueOf returns the zero value for null.
func valueOf[T any](field api.Nullable[T]) (value T) {
	validate.Assign(&value, field.Value)
	return value
}

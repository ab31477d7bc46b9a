# `make lint` checks every file; `make lint FILES="a.c b.py"` checks those.

LINT_FOLDERS = $(wildcard .ci daemon debian docs lib proto scripts tests tools)
FILES ?= $(shell find $(LINT_FOLDERS) -type f)
SHELL_FILES = $(shell grep -IlsE '^\#!/(usr/)?bin/(env )?(ba)?sh' $(FILES)) $(filter %.bash,$(FILES))
PYTHON_TESTS = $(filter tests/%.py,$(FILES))
MYPY = MYPYPATH=scripts:tests/integration mypy --cache-dir=$(BUILD)/mypy --no-error-summary \
	--disable-error-code=import
# Runs a command on files, if there are any.
on_files = $(if $(strip $(2)),$(1) $(2),true)

.PHONY: lint lint-format lint-tidy lint-shell lint-python lint-layers lint-vectors
lint:
	@$(call install_deps,build test lint)
	@$(MAKE) -s -k --no-print-directory lint-format lint-shell lint-python lint-tidy \
		$(if $(filter file,$(origin FILES)),lint-layers lint-vectors)

lint-format:
	$(call on_files,clang-format --dry-run --Werror,$(filter %.c %.h %.cpp,$(FILES)))

lint-tidy: $(GENERATED)
	printf '%s\n' $(filter %.c,$(FILES)) | xargs -P $(JOBS) -I {} \
		clang-tidy --quiet {} -- -std=c11 -fno-caret-diagnostics $(ALL_CPPFLAGS) $(WARNINGS)

lint-layers:
	$(PYTHON) scripts/check_layers.py

# gcc says nothing when it stops vectorising a loop, which then takes two to three times as long.
lint-vectors: $(GENERATED)
	@versions=$$(uname -m | grep -q x86_64 && echo 3 || echo 1); \
	done=$$(for file in $$(grep -rl NB_EACH_LANE lib --include='*.c'); do \
		gcc -std=c11 -O2 $(ALL_CPPFLAGS) -ftrack-macro-expansion=0 -fopt-info-vec=/dev/stdout \
			-S $$file -o /dev/null; done); \
	for loop in $$(grep -rn '^ *NB_EACH_LANE' lib | cut -d: -f1,2); do \
		[ $$(echo "$$done" | grep -c "^$$loop:.*loop vectorized") -ge $$versions ] || \
			{ echo "$$loop: not vectorised for each instruction set" >&2; exit 1; }; \
	done

lint-shell:
	$(call on_files,shellcheck,$(SHELL_FILES))

# Tests need no annotations, but what they do is checked.
lint-python:
	$(call on_files,$(MYPY) --strict,$(filter-out $(PYTHON_TESTS),$(filter %.py,$(FILES))))
	$(call on_files,$(MYPY) --check-untyped-defs \
		--disable-error-code=var-annotated,$(PYTHON_TESTS))

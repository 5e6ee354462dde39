# Sourced by every script here. It moves to the root of the repository.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
feed=$root/artifacts/packages
packages=(Stm Stm.Exceptions Stm.Effects Stm.Coyote)

export COYOTE_CLI_TELEMETRY_OPTOUT=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1
# The scripts read what dotnet prints, and an idle build node would hold their pipes open.
export DOTNET_CLI_UI_LANGUAGE=en MSBUILDTERMINALLOGGER=off MSBUILDDISABLENODEREUSE=1

fail() {
  echo "error: $*" >&2
  exit 1
}

# expect TEXT COMMAND...: the command succeeds and prints TEXT.
expect() {
  local output
  output=$("${@:2}" 2>&1) || fail "'${*:2}' failed:"$'\n'"$output"
  grep -F -m 1 -- "$1" <<<"$output" || fail "'${*:2}' did not print '$1':"$'\n'"$output"
}

# Moves to a new folder outside the checkout, which is removed when the script ends.
enter_scratch() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch"
}

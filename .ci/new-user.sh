# Sourced by the scripts that try the library as a new user would: outside the checkout, with an empty package cache.
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
enter_scratch
export NUGET_PACKAGES=$scratch/cache

# Our packages come only from the local feed, and all others only from the sources that the machine already has.
use_local_feed() {
  [ -d "$feed" ] || fail "There are no packages yet. Run .ci/pack first."
  local others
  others=$(dotnet nuget list source | sed -nE 's|^ *[0-9]+\. +(.*) \[Enabled\]$|<packageSource key="\1"><package pattern="*" /></packageSource>|p')
  cat >"$scratch/nuget.config" <<XML
<configuration>
  <packageSources><add key="stm-local" value="$feed" /></packageSources>
  <packageSourceMapping>
    <packageSource key="stm-local">$(printf '<package pattern="%s" />' "${packages[@]}")</packageSource>
    $others
  </packageSourceMapping>
</configuration>
XML
}

# new_project TEMPLATE PROGRAM: makes and enters a project whose only code is programs/PROGRAM.cs.
new_project() {
  dotnet new "$1" --output App --no-restore --no-update-check
  cd App
  rm ./*.cs
  cp "$root/.ci/programs/$2.cs" .
}

# add_package ID: installs one of ours, at the version that was packed.
add_package() {
  local file=("$feed/$1".[0-9]*.nupkg)
  local version=${file[0]#"$feed/$1".}
  dotnet add package "$1" --version "${version%.nupkg}" --no-restore
}

# Builds and runs programs/Transfer.cs, which has one mistake for the analyzers to find.
expect_warning_and_transfer() {
  expect "warning STM001" dotnet build
  expect "checking 70, savings 30" dotnet run --no-build
}

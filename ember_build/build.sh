#!/bin/bash
# Builds the repository in /work/source into /work/source/dist, in two containers:
#   build.sh download   has a network, and runs none of the repository's code
#   build.sh build      runs that code, and has no network
set -euo pipefail
set -a
source /environment
set +a
mkdir -p "$HOME" /work/aside
cd /work/source

# Each of these can make a package manager run code, so they are out of sight while it has a network.
SETTINGS=(.npmrc .yarnrc .yarnrc.yml .pnpmfile.cjs .bowerrc)
HARMLESS='^(legacy-peer-deps|auto-install-peers|strict-peer-dependencies|node-linker|shamefully-hoist) *= *[a-z]+$'
FROM_GIT='("resolved": *"|resolved "?|repo: |tarball: )(git[+:@]|github:|ssh:|https?://codeload\.|[^ ]*\.git(#|"|,))'

fail() {
  echo "$1" >&2
  exit 1
}

[ -f package.json ] || fail 'The repository has no package.json at its top.'
for lockfile in pnpm-lock.yaml yarn.lock npm-shrinkwrap.json package-lock.json ''; do
  [ -f "$lockfile" ] && break
done
case $lockfile in
  pnpm-*) manager=pnpm ;;
  yarn.*) manager=yarn ;;
  *.json) manager=npm ;;
  *) fail 'The repository has no lockfile. Commit package-lock.json, yarn.lock or pnpm-lock.yaml.' ;;
esac

download() {
  if grep -q '^__metadata:' "$lockfile"; then
    fail 'This yarn.lock is from Yarn 2 or later. Commit a lockfile of Yarn 1, npm or pnpm.'
  fi
  if grep -E -m 3 "$FROM_GIT" "$lockfile"; then
    fail "$lockfile takes a package from git, whose code would have to run during the download. Use a published package, or commit a copy."
  fi

  for file in "${SETTINGS[@]}"; do
    if [ -e "$file" ] || [ -L "$file" ]; then mv "$file" /work/aside/; fi
  done
  grep -sE "$HARMLESS" /work/aside/.npmrc >.npmrc || true
  # The environment also binds any package manager that this one starts.
  export npm_config_ignore_scripts=true npm_config_ignore_pnpmfile=true npm_config_git=false
  export npm_config_script_shell=false YARN_IGNORE_SCRIPTS=true YARN_SCRIPT_SHELL=false
  if [ -n "${NPM_REGISTRY:-}" ]; then
    export npm_config_registry=$NPM_REGISTRY YARN_REGISTRY=$NPM_REGISTRY
  fi

  echo "Installing from $lockfile with $manager"
  case $manager in
    npm) npm ci --include=dev --ignore-scripts ;;
    yarn) yarn install --frozen-lockfile --ignore-scripts --non-interactive --no-progress ;;
    pnpm) pnpm install --frozen-lockfile --ignore-scripts --ignore-pnpmfile ;;
  esac

  if [ -f bower.json ]; then
    echo 'Installing from bower.json'
    local folder
    folder=$(cd / && node -p 'try { JSON.parse(fs.readFileSync("/work/aside/.bowerrc")).directory ?? "" } catch { "" }')
    bower install --config.interactive=false --config.directory="${folder:-bower_components}"
  fi
}

build() {
  rm -rf .npmrc dist
  for file in "${SETTINGS[@]}"; do
    if [ -e "/work/aside/$file" ]; then mv "/work/aside/$file" .; fi
  done
  echo 'Running install scripts'
  if [ $manager = pnpm ]; then pnpm rebuild --pending; else npm rebuild; fi
  echo "Running $manager run build"
  $manager run build
}

case ${1:-} in
  download) download ;;
  build) build ;;
  *) fail 'Usage: build.sh download|build' ;;
esac

name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  look:
    runs-on: ubuntu-latest
    outputs:
      has_verdict: ${{ steps.look.outputs.has_verdict }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          fetch-depth: 0
      - name: Look for a finished run of Mamashli's main finding at paper scale
        id: look
        run: |
          page=origin/archive-results:mamashli2021/executed/mamashli2021/fig2_3_connectivity
          record=$(git show "$page.json" 2> /dev/null || true)
          note=$(git show "$page.unfinished.json" 2> /dev/null || true)
          if [[ $record == *'"scale": "paper"'* && -z $note ]]; then
            echo "has_verdict=true" >> "$GITHUB_OUTPUT"
          else
            echo "has_verdict=false" >> "$GITHUB_OUTPUT"
          fi

  # The shortest run on the authors' data, so that even the first book shows a real verdict.
  verdict:
    needs: look
    if: needs.look.outputs.has_verdict == 'false'
    uses: ./.github/workflows/archive.yml
    with:
      study: mamashli2021
      finding: coupling-holds-sound
      scale: paper
    secrets: inherit
    permissions:
      contents: write
      actions: write

  # GitHub would skip every job below one that failed or was skipped, so each states its condition.
  build:
    needs: verdict
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          fetch-depth: 0
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - run: python -m pip install --requirement requirements.txt
      - run: python -m pip install --no-deps --editable .
      - run: wmrep fetch open
        continue-on-error: true  # the build then gets the other sets, and says what is missing
      - name: Build, with the archive runs if there are any
        env:
          WMREP_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
        run: |
          if git rev-parse --quiet --verify origin/archive-results; then
            git worktree add --detach "$RUNNER_TEMP/results" origin/archive-results
            wmrep build --fetch --results "$RUNNER_TEMP/results"
          else
            wmrep build --fetch
          fi
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v7
        with:
          name: notebooks
          path: _build/html/downloads/*/*.ipynb

  # Colab opens .ipynb files from a repository, and the main branch holds only scripts.
  colab:
    needs: build
    if: ${{ !cancelled() && needs.build.result == 'success' }}
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - run: |
          git switch colab || git switch --orphan colab
          git rm -r --quiet --ignore-unmatch "*.ipynb"
      - uses: actions/download-artifact@v8
        with:
          name: notebooks
      - name: Keep the students' notebooks on the branch that the site's links name
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "github-actions[bot]@users.noreply.github.com"
          git add --force "*.ipynb"
          git diff --cached --quiet || git commit --message "Give the notebooks of $GITHUB_SHA"
          git push origin colab

  deploy:
    needs: build
    if: ${{ !cancelled() && needs.build.result == 'success' }}
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5

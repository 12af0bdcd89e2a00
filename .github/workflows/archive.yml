name: Run a study on its archive

on:
  workflow_dispatch:
    inputs:
      study:
        description: The study to run at paper scale
        type: choice
        required: true
        options: [foster2016, sutterer2019, pagnotta2024, mamashli2021]
      runner:
        description: Runner label; the larger studies need a self-hosted one
        type: string
        required: true
        default: ubuntu-latest

permissions:
  contents: read

env:
  STUDY: ${{ inputs.study }}

jobs:
  run:
    runs-on: ${{ inputs.runner }}
    timeout-minutes: 7200
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install --requirement requirements.txt
      - run: python -m pip install --no-deps --editable .
      - run: wmrep fetch open
      - run: wmrep build "$STUDY" --source archive --scale paper
        env:
          WMREP_OSF_TOKEN: ${{ secrets.WMREP_OSF_TOKEN }}
          WMREP_DATAVERSE_TOKEN: ${{ secrets.WMREP_DATAVERSE_TOKEN }}
      - uses: actions/upload-artifact@v4
        with:
          name: executed
          path: _build/executed

  # Artifacts expire, so the executed notebooks are kept on a branch of their own.
  keep:
    needs: run
    runs-on: ubuntu-latest
    concurrency:
      group: archive-results
    permissions:
      contents: write
      actions: write
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: |
          git switch archive-results || git switch --orphan archive-results
          git rm -r --quiet --ignore-unmatch "$STUDY"
      - uses: actions/download-artifact@v4
        with:
          name: executed
          path: ${{ inputs.study }}/executed
      - name: Keep the results and publish the book again
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "github-actions[bot]@users.noreply.github.com"
          git add --force "$STUDY"
          git commit --allow-empty --message "Keep the archive run of $STUDY at $GITHUB_SHA"
          git push origin archive-results
          gh workflow run pages.yml --ref main

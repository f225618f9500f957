#!/bin/sh
# Make the spoken cues and the beep in resources/sounds. Needs espeak-ng and sox.
set -e
cd "$(dirname "$0")/../resources" && mkdir -p sounds && cd sounds
for movement in open close; do
    espeak-ng -v en-gb -s 150 --stdout "$movement your hand" |
        sox -R -t wav - "$movement.wav" silence 1 0.005 0.5% reverse silence 1 0.005 0.5% reverse norm -6
done
sox -R -n -r 22050 -b 16 -c 1 beep.wav synth 0.12 sine 1000 fade h 0.01 0.12 0.02 norm -12

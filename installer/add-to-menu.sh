#!/bin/sh
# Put this bundle in your applications menu. Run it again if you move the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
cat > "$menu/bci-workbench.desktop" <<ENTRY
[Desktop Entry]
Type=Application
Name=Hybrid BCI Workbench
Comment=Run and analyse EEG brain-computer interface sessions
Exec="$here/bci-workbench"
Icon=$here/workbench.svg
Terminal=false
Categories=Science;
StartupWMClass=bci-workbench
ENTRY
echo "Added. To remove it, delete $menu/bci-workbench.desktop"

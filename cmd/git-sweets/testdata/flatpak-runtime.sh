# Installs, for the user, a runtime and an SDK that are nothing but busybox.
set -e
mkdir -p runtime/files runtime/usr/bin
cp "$(command -v busybox)" runtime/usr/bin
for applet in sh cp mv mkdir chmod true; do ln -s busybox runtime/usr/bin/$applet; done
for name in Platform Sdk; do
	printf '[Runtime]\nname=org.example.%s\n' $name >runtime/metadata
	flatpak build-export --runtime runtimes runtime 1
done
flatpak remote-add --user --no-gpg-verify runtimes runtimes
flatpak install --user -y --noninteractive runtimes org.example.Platform org.example.Sdk

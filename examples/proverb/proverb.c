#include <stdio.h>
#include <stdlib.h>

int main(void)
{
	/* An implementation can be anywhere, so the recipe's binding says where the data is. */
	const char *dir = getenv("PROVERB_DATA");
	char text[4096];
	FILE *file;

	snprintf(text, sizeof text, "%s/sayings.txt", dir ? dir : ".");
	if (!(file = fopen(text, "r")) || !fgets(text, sizeof text, file)) {
		perror("sayings.txt");
		return 1;
	}
	printf("%s(built on %s)\n", text, __DATE__);
	return 0;
}

/* Runs a program's main, and prints all the RAM that it took. Link with -Wl,--wrap=main. */
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

#define PAINTED_WORDS 8192 /* of stack: twice the limit on all RAM */
#define PAINT 0x5aa55aa5u
#define START_OF_RAM ((char *)0x20000000)

extern char end[]; /* of data and bss, where the heap starts */
int __real_main(void);

int __wrap_main(void)
{
    volatile uint32_t *stack_top;
    __asm__ volatile("mov %0, sp" : "=r"(stack_top));
    volatile uint32_t *const painted = stack_top - PAINTED_WORDS;
    for (int k = 0; k < PAINTED_WORDS; k++) painted[k] = PAINT;

    const int status = __real_main();

    int unused_words = 0;
    while (painted[unused_words] == PAINT) unused_words++;
    const int stack = (int)sizeof *painted * (PAINTED_WORDS - unused_words);
    const int globals = end - START_OF_RAM, heap = (char *)sbrk(0) - end;
    printf("RAM %d: data and bss %d, heap %d, stack %d\n", globals + heap + stack, globals, heap, stack);
    return status;
}

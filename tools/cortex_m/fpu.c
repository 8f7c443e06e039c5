/* Switches the floating-point unit on, before newlib's start-up code runs. */
#include <stdint.h>

#define CPACR (*(volatile uint32_t *)0xE000ED88)
#define FULL_ACCESS_TO_FPU (0xFu << 20) /* coprocessors 10 and 11 */

void _start(void);

void reset(void)
{
    CPACR |= FULL_ACCESS_TO_FPU;
    __asm__ volatile("dsb; isb");
    _start();
}
